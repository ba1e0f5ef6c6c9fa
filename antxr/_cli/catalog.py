"""The commands under `antxr catalog`."""

import json
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer
import xarray as xr

from .._catalog.catalog import Catalog
from .._catalog.combine_by import MISSING_POINTS
from .._catalog.shipped import add_shipped
from .._catalog.store import carried_labels
from .._catalog.terms import term_value
from .._errors import InputError, MissingFileError
from .._io.files import existing_file, writable_target
from .._io.netcdf.load import kind_of_file, load_any_size
from .._io.netcdf.save import save
from .calibrate import measurement_at
from .options import Hints, Name, Overwrite, Tags, pairs
from .terminal import describe, say, say_flags, say_table

app = typer.Typer(
    help="Keep, search and publish a folder of results.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Folder = Annotated[Path, typer.Argument(help="The catalog's folder.")]
Key = Annotated[str, typer.Argument(metavar="ENTRY", help="An id, the start of one, or a name.")]
Keys = Annotated[
    list[str] | None,
    typer.Argument(metavar="ENTRY...", help="Ids or names [default: all that match --where]."),
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="A term, as for search; repeat for more."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _existing(folder: Path) -> Catalog:
    if not folder.expanduser().exists():
        raise MissingFileError(
            f"There is no folder {folder}. Make one with: antxr catalog add, or build."
        )
    return Catalog(folder)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=15))


@app.command()
def add(
    folder: Folder,
    files: Annotated[
        list[Path], typer.Argument(help="antxr's netCDF files, or instruments' files.")
    ],
    name: Name = None,
    tags: Tags = None,
    note: Annotated[str | None, typer.Option(help="Any text to keep with the entry.")] = None,
    hints: Hints = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove another entry that has this name.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Add files, and print their ids. One without a name takes its file's, if that is free."""
    catalog, added = Catalog(folder), []
    for file in files:
        source = file if kind_of_file(existing_file(file)) else measurement_at(file, hints)
        label = name
        if not name and not _has_name(source) and (replace or file.stem not in catalog):
            label = file.stem
        key = catalog.add(source, label, tags, note, replace=replace)
        added.append({"id": key, "file": str(file)})
        if not as_json:
            say(key)
    if as_json:
        print(json.dumps(added, indent=2))


def _has_name(source: Path | xr.Dataset) -> bool:
    """Tells whether the source is a catalog's file, which brings a name with it."""
    return isinstance(source, Path) and bool(carried_labels(existing_file(source)).names)


@app.command()
def label(
    folder: Folder,
    key: Key,
    names: Annotated[
        list[str] | None,
        typer.Option("--name", help="The new name; repeat for more. '' clears the names."),
    ] = None,
    tags: Annotated[
        list[str] | None,
        typer.Option("--tag", help="The new tag; repeat for more. '' clears the tags."),
    ] = None,
    note: Annotated[str | None, typer.Option(help="The new note. '' clears it.")] = None,
    as_json: Json = False,
) -> None:
    """Replace an entry's names, tags or note. Its id stays."""
    if not names and not tags and note is None:
        raise InputError("Give --name, --tag or --note.")
    catalog = _existing(folder)
    path = catalog.path(key)
    catalog.label(key, name=_without_blanks(names), tags=_without_blanks(tags), note=note)
    record = _record_of(catalog, path)
    if as_json:
        print(json.dumps(record, indent=2))
    else:
        _say_labels(record)


def _without_blanks(texts: list[str] | None) -> list[str] | None:
    return [text for text in texts if text] if texts else None


def _record_of(catalog: Catalog, path: Path) -> dict[str, Any]:
    table = catalog.search()
    return _records(table[table["file"] == path.relative_to(catalog.folder).as_posix()])[0]


def _say_labels(record: dict[str, Any]) -> None:
    say(f"id: {record['id']}\nname: {', '.join(record['names'])}")
    say(f"tags: {', '.join(record['tags'])}\nnote: {record['note']}")


def _found(catalog: Catalog, terms: list[str] | None) -> pd.DataFrame:
    found = catalog.search()
    # Each term is searched for separately, so that one name may be given twice.
    for term, text in pairs(terms):
        found = found[found["id"].isin(catalog.search(**{term: term_value(term, text)})["id"])]
    for file, problem in catalog.problems().items():
        say(f"Warning: left out {file}: {problem}", error=True)
    return found


def _chosen(catalog: Catalog, keys: list[str] | None, where: list[str] | None) -> list[str]:
    """Returns the entries that are named, or else those that match the terms, or else all."""
    if keys and where:
        raise InputError("Name the entries or give --where, and not both.")
    chosen = keys or _found(catalog, where)["id"].tolist()
    if not chosen:
        raise InputError(f"No entry of {catalog.folder} matches.")
    return chosen


@app.command("list")
def list_entries(folder: Folder, as_json: Json = False) -> None:
    """List every entry."""
    search(folder, None, as_json)


@app.command()
def search(
    folder: Folder,
    terms: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE...",
            help="Such as antenna=dipole 'frequency=100 kHz' eta=..0 flagged=false. LOW..HIGH is a "
            "range, and '{A,B}', in quotes, is any of its values.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the entries that match every term."""
    catalog = _existing(folder)
    found = _found(catalog, terms)
    if as_json:
        print(json.dumps(_records(found), indent=2))
        return
    rows = (
        (
            row["id"],
            ", ".join(row["names"]),
            f"{row['kind']} (synthetic)" if row["synthetic"] else row["kind"],
            f"{row['antenna']} ({row['assumed']} assumed)" if row["assumed"] else row["antenna"],
            row["medium"],
            row["dimensions"],
            row["date"][:10],
            ", ".join(row["tags"]),
        )
        for row in _records(found)
    )
    say_table(["id", "name", "kind", "antenna", "medium", "dimensions", "date", "tags"], rows)
    say(f"{len(found)} of {len(catalog)} entries")


@app.command()
def show(folder: Folder, key: Key, as_json: Json = False) -> None:
    """Describe one entry."""
    catalog = _existing(folder)
    path = catalog.path(key)
    record = _record_of(catalog, path)
    ds = load_any_size(path)
    if as_json:
        attributes = {str(name): value for name, value in ds.attrs.items()}
        print(json.dumps(record | {"attributes": attributes}, indent=2, default=str))
        return
    _say_labels(record)
    say(f"file: {path}\n")
    describe(ds)


@app.command()
def combine(
    folder: Folder,
    output: Annotated[Path, typer.Option("--output", "-o", help="The netCDF file to write.")],
    keys: Keys = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,...",
            help="The parameters that become dimensions, as in epsilon,mu [default: run].",
        ),
    ] = None,
    where: Where = None,
    overwrite: Overwrite = False,
) -> None:
    """Join entries in one file, over their parameters or along a dimension run."""
    catalog = _existing(folder)
    writable_target(output, overwrite)
    names = [name.strip() for text in by or () for name in text.split(",")]
    ds = catalog.combine(_chosen(catalog, keys, where), by=names or None)
    save(ds, output, overwrite=overwrite)
    say(f"Wrote {output}, over " + ", ".join(f"{n}: {ds.sizes[n]}" for n in names or ["run"]))
    if n_missing := ds.attrs.get(MISSING_POINTS):
        say(f"Warning: no entry lies at {n_missing:,} of its points, which are NaN.", error=True)
    say_flags(ds)


@app.command()
def publish(
    folder: Folder,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder to make, or a .zip file.")
    ],
    title: Annotated[str, typer.Option(help="The study's title.")],
    creators: Annotated[
        list[str],
        typer.Option("--creator", help="A person as 'Family, Given', or a group; repeat for more."),
    ],
    license: Annotated[str, typer.Option(help="Best an SPDX identifier, such as CC-BY-4.0.")],
    keys: Keys = None,
    doi: Annotated[str | None, typer.Option(help="The study's DOI, if one is reserved.")] = None,
    summary: Annotated[str | None, typer.Option(help="A paragraph on the study.")] = None,
    where: Where = None,
    overwrite: Overwrite = False,
) -> None:
    """Write entries for a data archive, with a manifest, a README and a CITATION.cff."""
    catalog = _existing(folder)
    path = catalog.publish(
        _chosen(catalog, keys, where),
        output,
        title=title,
        creators=creators,
        license=license,
        doi=doi,
        summary=summary,
        overwrite=overwrite,
    )
    say(f"Wrote {path}")


@app.command()
def remove(folder: Folder, key: Key, as_json: Json = False) -> None:
    """Delete one entry."""
    catalog = _existing(folder)
    path = catalog.path(key)
    catalog.remove(key)
    say(json.dumps({"removed": str(path)}) if as_json else f"Removed {path}")


@app.command()
def verify(
    folder: Folder,
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also solve every run again, and compare.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check every file against its checksum. Exits with 1 if any fails."""
    catalog = _existing(folder)
    problems = catalog.verify(rerun=rerun)
    if as_json:
        print(json.dumps(_records(problems), indent=2))
    elif problems.empty:
        say(f"All {len(catalog)} entries are sound.")
    else:
        say_table(["file", "problem"], problems[["file", "problem"]].to_numpy())
    raise typer.Exit(0 if problems.empty else 1)


@app.command()
def build(folder: Folder) -> None:
    """Fill a folder with the results of the shipped recipes, and the synthetic examples."""
    for name, key in add_shipped(Catalog(folder)):
        say(f"{key}  {name}")


@app.command()
def intake(
    folder: Folder,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="[default: FOLDER/intake.yaml]")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write an intake YAML catalog, with relative paths."""
    say(f"Wrote {_existing(folder).to_intake(output, overwrite=overwrite)}")
