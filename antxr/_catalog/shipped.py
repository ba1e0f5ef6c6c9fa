"""Fills a catalog with the results of the shipped recipes, and with the example measurements."""

from collections.abc import Iterator

from .._readers.measurement import read_measurement
from .._recipes.recipe import Recipe
from .._recipes.shipped import examples
from .catalog import Catalog, add_solved


def add_shipped(catalog: Catalog) -> Iterator[tuple[str, str]]:
    """Adds each in turn, and yields its name and id. Entries and names already there are kept."""
    for name in Recipe.shipped():
        if name in examples():
            continue  # A recipe with an example's name is only the starting point of its fit.
        recipe = Recipe.read(name)
        tags = ["shipped", "paper"] if name.startswith("paper") else ["shipped"]
        key = catalog.find(recipe)
        label = None if name in catalog else name
        yield name, key or add_solved(catalog, recipe.solve(warn=False), label, tags)
    for name, path in examples().items():
        label = None if name in catalog else name
        yield name, catalog.add(read_measurement(path), label, ["shipped", "synthetic"])
