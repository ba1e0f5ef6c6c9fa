"""Fills a catalog with what comes with antxr."""

from collections.abc import Iterator

from .._readers.measurement import read_measurement
from .._recipes.recipe import Recipe
from .._recipes.shipped import examples
from .catalog import Catalog


def add_shipped(catalog: Catalog) -> Iterator[tuple[str, str]]:
    """Yields each name and id. What is already there is kept, and so are names that are taken."""
    for name in Recipe.shipped():
        recipe = Recipe.read(name)
        tags = ["shipped", *(["paper"] if name.startswith("paper") else [])]
        key = catalog.find(recipe)
        yield (
            name,
            key or catalog.add(recipe.solve(warn=False), None if name in catalog else name, tags),
        )
    for name, path in examples().items():
        yield (
            name,
            catalog.add(
                read_measurement(path), None if name in catalog else name, ["shipped", "synthetic"]
            ),
        )
