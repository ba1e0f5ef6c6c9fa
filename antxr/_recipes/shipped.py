"""Finds the recipes, presets and example files that come with antxr."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the folder inside the package, and a checkout holds it beside the package.
FOLDER = _PACKAGE / "catalogs" if (_PACKAGE / "catalogs").is_dir() else _PACKAGE.parent / "catalogs"


def shipped(kind: str, pattern: str = "*.toml") -> dict[str, Path]:
    """Returns the files of the subfolder `kind`, such as "recipes", by name without the suffix."""
    return {path.stem: path for path in sorted((FOLDER / kind).glob(pattern))}


def examples() -> dict[str, Path]:
    """Lists the example measurements that come with antxr. All of them are synthetic.

    Returns:
        The path of each file, by its name. `read_measurement` reads them without hints.

    Examples:
        >>> examples()["synthetic-spectrum"].name
        'synthetic-spectrum.csv'
    """
    return shipped("examples", "synthetic*")
