"""Puts a study's files together in a hidden folder, and gives it, or a .zip of it, its name."""

import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from ..._errors import ExistingFileError, InputError, MissingFileError
from ..._io.drafts import draft_beside
from ..._io.files import (
    PathLike,
    already_there,
    as_path,
    checksum,
    flush_to_disk,
    put_in_place,
    writable_target,
)
from ..._io.netcdf.library import reading
from ..contents import OWN_TITLE, decoded_attributes, identity_with
from ..entries import Entry
from ..labels import Labels, write_labels
from ..store import file_name
from . import manifest, readme
from .manifest import Published
from .study import Study

_CITATION = "CITATION.cff"


def publish(
    folder: Path, entries: list[Entry], study: Study, path: PathLike, overwrite: bool
) -> Path:
    """Writes these entries of the catalog in `folder` to `path`, and returns that as absolute."""
    target = as_path(path).resolve()
    is_zip = target.suffix.lower() == ".zip"
    if is_zip:
        writable_target(target, overwrite)
    else:
        _require_free_folder(target, folder.resolve(), overwrite)
    with draft_beside(target) as draft:
        draft.mkdir()
        files = [_copied(folder, entry, study, draft) for entry in entries]
        files.sort(key=lambda each: each.file)
        manifest.write_manifest(files, draft / manifest.NAME)
        texts = {readme.NAME: readme.readme_text(study, files), _CITATION: study.citation()}
        for name, text in texts.items():
            (draft / name).write_text(text, encoding="utf-8", errors="backslashreplace")
        if is_zip:
            put_in_place(_zipped(draft), target, overwrite)
        else:
            # Something may have come to the target while the files were copied.
            _require_free_folder(target, folder.resolve(), overwrite)
            _put_folder_in_place(draft, target)
    return target


def _require_free_folder(target: Path, catalog: Path, overwrite: bool) -> None:
    if not target.parent.is_dir():
        raise MissingFileError(f"There is no folder {target.parent} to write {target.name} in.")
    if target.is_relative_to(catalog):
        raise InputError(
            f"{target} lies in the catalog, which would count its files as its own. "
            "Publish elsewhere, or as a .zip."
        )
    if target.exists() and not target.is_dir():
        raise ExistingFileError(f"{target} is a file. Name a folder, or end the name with .zip.")
    held = {each.name for each in target.iterdir()} if target.exists() else set()
    if held and not overwrite:
        raise already_there(target)
    published = {name for name in held if name.startswith(".antxr-")}
    if listed := manifest.listed_files(target):
        published |= {*listed, manifest.NAME, readme.NAME, _CITATION}
    if foreign := sorted(held - published):
        raise ExistingFileError(
            f"{target} holds {foreign[0]}, which publish did not write, so it is not replaced. "
            "Name another folder."
        )


def _copied(folder: Path, entry: Entry, study: Study, draft: Path) -> Published:
    """Copies one entry into the draft, with its labels and the study's credits."""
    labels = Labels.of(entry)
    copy = draft / file_name(labels, entry["id"])
    shutil.copyfile(folder / entry["file"], copy)
    with reading(copy) as file:
        attrs = decoded_attributes(file)
        identity = identity_with(file, entry["checksum"])
    if identity is None:
        raise InputError(
            f"{entry['file']} has changed since it was added: its checksum differs. Add the result "
            "again, or leave it out."
        )
    credits = study.attributes()
    if "title" in attrs:
        credits |= {"title": study.title, OWN_TITLE: attrs.get(OWN_TITLE, attrs["title"])}
    write_labels(copy, labels, identity, credits)
    return Published(copy.name, entry, attrs, checksum(copy))


def _zipped(draft: Path) -> Path:
    """Moves the draft's files into a .zip beside it, one by one to spare the disk."""
    path = draft.with_suffix(".packed")
    with ZipFile(path, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(draft.iterdir()):
            archive.write(file, file.name)
            file.unlink()
    return path


def _put_folder_in_place(draft: Path, target: Path) -> None:
    for file in draft.iterdir():
        flush_to_disk(file)
    if not target.exists():
        draft.rename(target)
        return
    # No system can rename a folder over one that holds files, so the old one first steps aside.
    old = target.rename(draft.with_name("replaced"))
    try:
        draft.rename(target)
    except BaseException:
        old.rename(target)
        raise
