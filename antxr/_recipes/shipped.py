"""The recipes, presets and example files that come with antxr."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds the folder inside the package; a checkout, beside it.
FOLDER = _PACKAGE / "catalogs" if (_PACKAGE / "catalogs").is_dir() else _PACKAGE.parent / "catalogs"


def shipped(kind: str, pattern: str = "*.toml") -> dict[str, Path]:
    """Files by their names without a suffix. `kind` is recipes, antennas or examples."""
    return {path.stem: path for path in sorted((FOLDER / kind).glob(pattern))}


def examples() -> dict[str, Path]:
    """The paths of the example measurements that come with antxr, by name. All are synthetic."""
    return shipped("examples", "synthetic*")
