"""What the Free plot view draws, other views' results aside: the paper's rod, and the catalog."""

from functools import cache

import antxr as ax

from ...controls.results import Shown
from ...server.session import Session
from ..catalog.opening import ids_of, one_entry

_MOST_LISTED = 500
_ROD = {
    "frequency": "100 kHz",
    "n_samples": 200,
    "antenna": {"type": "rod", "half_length": 10, "radius": "1 mm"},
    "method": {
        "type": "collocation",
        "n_segments": [4, 6, 8, 10, 15, 20, 25, 30, 40, 50],
        "segmentation": ["uniform", "graded", "cubic(5, 0.25)"],
    },
}
# μ = √|ε/η| is not independent of ε and η, so each needs a study of its own.
_STUDIES: dict[str, tuple[str, dict[str, list[float]]]] = {
    "rod-eta": (
        "The paper's rod over ε, η, N and segmentation",
        {"epsilon": [1, 2, 4], "eta": [-100, -10, -1, 1, 10, 100]},
    ),
    "rod-mu": (
        "The paper's rod over ε, μ, N and segmentation",
        {"epsilon": [1, 4], "mu": [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]},
    ),
}
STUDIES = tuple(_STUDIES)


def stored_sources(session: Session) -> dict[str, str]:
    """The key of each study and each entry, by its label."""
    options = {title: key for key, (title, _) in _STUDIES.items()}
    for row in session.catalog.search().head(_MOST_LISTED).itertuples():
        synthetic = " (synthetic)" if row.synthetic else ""
        options[f"Catalog: {row.name or row.title}{synthetic} · {row.id[:6]}"] = row.id
    return options


def opened(session: Session, key: str) -> Shown:
    """The study or catalog entry with this key, and the Python that makes it."""
    if key in _STUDIES:
        return _study(key)
    entry = one_entry(session.catalog, *ids_of(session.catalog, [key]))
    return Shown(entry.ds, f"import antxr as ax\n\n{session.catalog_python()}{entry.python}")


@cache
def _study(key: str) -> Shown:
    """Solved once, for all visitors."""
    title, medium = _STUDIES[key]
    recipe = ax.Recipe({"title": title, **_ROD, "medium": {"type": "tensor", **medium}})
    return Shown.of(recipe, recipe.solve(warn=False))
