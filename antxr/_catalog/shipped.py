"""Fills a catalog with what comes with antxr."""

from collections.abc import Iterator

from .._readers.measurement import read_measurement
from .._recipes.recipe import Recipe
from .._recipes.shipped import examples
from .catalog import Catalog, add_solved


def add_shipped(catalog: Catalog) -> Iterator[tuple[str, str]]:
    """Yields each name and id. What is already there is kept, and so are names that are taken."""
    # A recipe with an example's name is only the start of its fit.
    for name in (each for each in Recipe.shipped() if each not in examples()):
        recipe = Recipe.read(name)
        tags = ["shipped", *(["paper"] if name.startswith("paper") else [])]
        key = catalog.find(recipe)
        label = None if name in catalog else name
        yield name, key or add_solved(catalog, recipe.solve(warn=False), label, tags)
    for name, path in examples().items():
        yield (
            name,
            catalog.add(
                read_measurement(path), None if name in catalog else name, ["shipped", "synthetic"]
            ),
        )
