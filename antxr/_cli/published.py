"""The command `antxr published`."""

from textwrap import fill
from typing import Annotated

import typer

from .._recipes.published import published_comparisons
from .terminal import say

_WIDTH = 100


def published(
    as_json: Annotated[bool, typer.Option("--json", help="Print every column, as JSON.")] = False,
) -> None:
    """Compare antxr with published measurements."""
    table = published_comparisons()
    if as_json:
        say(table.to_json(orient="records", indent=2))
        return
    for experiment, rows in table.groupby("experiment", sort=False):
        say(str(experiment))
        for row in rows.to_dict("records"):
            computed = row["computed"]
            if row["flagged"]:
                computed += f" ({row['flagged']:,} of {row['points']:,} points flagged)"
            say(f"  {row['quantity']}")
            _say_field("    measured", row["measured"])
            _say_field("    antxr", computed)
            _say_field("    verdict", row["verdict"])
        for name in ("note", "assumed", "source", "recipes"):
            if text := rows[name].iloc[0]:
                _say_field(f"  {name}", text)
        say("")
    say("Nothing is tuned to fit.")


def _say_field(label: str, text: str) -> None:
    start = f"{label:<14}"
    say(
        fill(
            text,
            _WIDTH,
            initial_indent=start,
            subsequent_indent=" " * len(start),
            break_on_hyphens=False,
        )
    )
