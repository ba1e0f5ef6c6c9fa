"""The commands `antxr run`, `antxr recipes` and `antxr presets`."""

from pathlib import Path
from typing import Annotated

import typer

from .._catalog.catalog import Catalog, add_solved
from .._inputs.parameters import checked
from .._io.files import writable_target
from .._io.netcdf.load import load_any_size
from .._io.netcdf.save import save
from .._physics.flags import Flag
from .._recipes.fitting import changed_recipe
from .._recipes.presets import Preset, Typical, typical_table
from .._recipes.presets import presets as known_presets
from .._recipes.recipe import Recipe
from .._results.variables import meaning
from .cluster import cluster
from .options import Changes, Name, Overwrite, Tags, settings
from .terminal import say, say_flags, say_table


def run(
    recipe: Annotated[str, typer.Argument(help="A TOML file, or a shipped recipe's name.")],
    changes: Changes = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="The netCDF file to write [default: RECIPE.nc, or none with --catalog].",
        ),
    ] = None,
    overwrite: Overwrite = False,
    catalog: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER", help="Add the result to this catalog; skip the work if it is there."
        ),
    ] = None,
    name: Name = None,
    tags: Tags = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Solve in this many processes, streaming to the file.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on a running Dask cluster.")
    ] = None,
) -> None:
    """Solve a recipe and save the result."""
    parsed, stem = changed_recipe(recipe, settings(changes)), Path(recipe).stem
    if output is None and catalog is None:
        output = Path(f"{stem}.nc")
    store = Catalog(catalog) if catalog else None
    existing_id = store.find(parsed) if store is not None else None
    if output is not None:
        writable_target(output, overwrite)
    if store is not None and existing_id:
        say(f"Skipped: {catalog} already has this result, as {existing_id}.")
        _say_missing_flags(store, existing_id)
        if name or tags:
            store.add(store.path(existing_id), name, tags)
        if output is not None:
            save(store.open(existing_id), output, overwrite=overwrite)
            say(f"Wrote {output}")
        return

    is_lazy = bool(workers or scheduler)
    # This comes before the cluster starts, so that a wrong recipe is refused at once.
    ds = parsed.solve(chunks="auto" if is_lazy else None, progress=True, warn=False)
    with cluster(workers, scheduler):
        if output is not None:
            save(ds, output, overwrite=overwrite, progress=True)
            say(f"Wrote {output}")
        if store is not None:
            key = add_solved(store, output or ds, name or (None if stem in store else stem), tags)
            say(f"Added {key} to {catalog}")
            output = store.path(key)
    say_flags(load_any_size(output) if is_lazy and output else ds)


def _say_missing_flags(store: Catalog, key: str) -> None:
    """Warns if an entry comes from a release that lacked some of today's quality flags."""
    with store.open(key) as ds:
        recorded = ds["quality_flag"].attrs.get("flag_masks", ())
    # The solver never raises blended.
    missing = [flag for flag in Flag if flag not in recorded and flag is not Flag.blended]
    can_be_raised = {
        Flag.tilted_plane: ds.attrs.get("antenna") == "monopole",
        Flag.nonlinear: ds.attrs.get("medium") == "warm_plasma",
        Flag.crowded_sheath: ds.attrs.get("antenna") == "structure",
    }
    missing = [flag for flag in missing if can_be_raised.get(flag, True)]
    if missing:
        names = " and ".join(str(flag.name) for flag in missing)
        say(
            f"Warning: {key} is from a release without the flag {names}, so those points are not "
            "marked. Remove it from the catalog, and antxr will solve it anew.",
            error=True,
        )


def recipes(
    name: Annotated[
        str | None, typer.Argument(help="Print this recipe, to copy and change.")
    ] = None,
) -> None:
    """List the shipped recipes, or print one."""
    if name:
        recipe = Recipe.read(name)
        medium = recipe.table["medium"]
        # The path is made absolute, so that a copy of the recipe finds the file from anywhere.
        if isinstance(medium.get("path"), str):
            medium["path"] = str((recipe.folder / medium["path"]).resolve())
        say(recipe.to_toml().rstrip())
    else:
        say_table(
            ["recipe", "title"],
            ((each, Recipe.read(each).table["title"]) for each in Recipe.shipped()),
        )


def presets(
    name: Annotated[
        str | None, typer.Argument(help="Print a recipe for this preset in its typical plasma.")
    ] = None,
) -> None:
    """List the antenna presets, with their sources, or print a recipe for one."""
    if name:
        say(Recipe(typical_table(name)).to_toml().rstrip())
        return
    known = known_presets()
    say_table(
        ["preset", "type", "dimensions", "source"],
        (
            (key, each.antenna["type"], _dimensions(each), each.source)
            for key, each in known.items()
        ),
    )
    say("")
    say_table(
        ["preset", "typical plasma (assumed)", "typical band (assumed)"],
        ((key, *_typical(each.typical)) for key, each in known.items() if each.typical),
    )
    say("".join(f"\n{key}: {each.note}" for key, each in known.items() if each.note))


def _dimensions(entry: Preset) -> str:
    if "conductors" in entry.antenna:
        assumed = f" (assumed: {', '.join(entry.assumed)})" if entry.assumed else ""
        return ", ".join(entry.antenna["conductors"]) + assumed
    texts = []
    for name, value in entry.antenna.items():
        if name != "type":
            text = f"{name} {checked(name, value):g} {meaning(name).units}"
            texts.append(f"{text} (assumed)" if name in entry.assumed else text)
    return ", ".join(texts)


def _typical(case: Typical) -> tuple[str, str]:
    values = case.plasma["electron_density"], case.plasma["magnetic_field"]
    plasma = ", ".join(map(str, (*values, case.electron_temperature)))
    return f"{case.place}: {plasma}", " to ".join(case.band)
