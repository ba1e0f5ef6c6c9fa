"""The commands under `antxr catalog`."""

import json
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from .._catalog.catalog import Catalog
from .._catalog.shipped import add_shipped
from .._catalog.terms import term_value
from .._errors import MissingFileError
from .._io.files import existing_file
from .._io.netcdf.load import kind_of_file, load_any_size
from .calibrate import measurement_at
from .options import Hints, Name, Overwrite, Tags, pairs
from .terminal import describe, say, say_table

app = typer.Typer(
    help="Keep and search a folder of results.", no_args_is_help=True, rich_markup_mode=None
)

Folder = Annotated[Path, typer.Argument(help="The catalog's folder.")]
Key = Annotated[str, typer.Argument(metavar="ENTRY", help="An id, the start of one, or a name.")]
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
    """Add files, and print their ids. An entry takes its file's name if that is free."""
    catalog, added = Catalog(folder), []
    for file in files:
        source = file if kind_of_file(existing_file(file)) else measurement_at(file, hints)
        label = name or (file.stem if replace or file.stem not in catalog else None)
        key = catalog.add(source, label, tags, note, replace=replace)
        added.append({"id": key, "file": str(file)})
        if not as_json:
            say(key)
    if as_json:
        print(json.dumps(added, indent=2))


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
            help="Such as antenna=dipole 'frequency=100 kHz' eta=..0. LOW..HIGH is a range.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the entries that match every term."""
    catalog = _existing(folder)
    found = catalog.search()
    # Each term is searched for separately, so that one name may be given twice.
    for term, text in pairs(terms):
        found = found[found["id"].isin(catalog.search(**{term: term_value(term, text)})["id"])]
    for file, problem in catalog.problems().items():
        say(f"Warning: left out {file}: {problem}", error=True)
    if as_json:
        print(json.dumps(_records(found), indent=2))
        return
    rows = (
        (
            row["id"],
            row["name"],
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
    table, ds = catalog.search(), load_any_size(path)
    record = _records(table[table["file"] == path.relative_to(catalog.folder).as_posix()])[0]
    if as_json:
        attributes = {str(name): value for name, value in ds.attrs.items()}
        print(json.dumps(record | {"attributes": attributes}, indent=2, default=str))
        return
    say(f"id: {record['id']}\nname: {record['name']}\ntags: {', '.join(record['tags'])}")
    say(f"note: {record['note']}\nfile: {path}\n")
    describe(ds)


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
