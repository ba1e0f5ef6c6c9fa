"""Combined runs: units, long name and description."""

ROWS: dict[str, tuple[str | None, str, str]] = {
    "run": (None, "run", "the catalog entry's name or id"),
    "antenna": (None, "antenna", "its type"),
    "medium": (None, "medium", "its type"),
    "method": (None, "method", "its type"),
    "caveat": (None, "caveat", "whether the run is synthetic, or rests on assumed dimensions"),
}
