"""Published: measurements from the literature, beside the model."""

from typing import Any, ClassVar

import pandas as pd

import antxr as ax
from antxr import plots

from ..controls.block import Element, box, element, grid, heading, note, when
from ..controls.form import Values
from ..controls.picture import Picture, Region
from ..server.session import Session
from .base import View
from .wind import wind_picture, wind_result, wind_text

_COLUMNS = ("Quantity", "Measured", "antxr", "Verdict", "Flagged")


class Published(View):
    key, title = "published", "Published"
    _table: ClassVar[pd.DataFrame | None] = None
    """Solved once, for all visitors."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls = [
            heading("Published measurements"),
            note(
                "Wind's day of noise was fitted beforehand, as NASA's files are not shipped. To "
                "fit it yourself, upload the file in the Experiment view.\n\n"
                "The other measured figures come from abstracts, archive pages and calibration "
                "files. What those do not give is assumed, and nothing is tuned to fit. antxr's "
                "values are solved on this server, from the shipped recipes that each entry "
                "names.\n\n"
                "No measured impedance spectrum has been fitted: the examples in the Experiment "
                "view are synthetic.\n\nIn the shell: antxr published"
            ),
        ]
        shown = self.form.buttons("as", {"Table": "table", "Picture": "picture"})
        self._picture = Picture("published", least=600, when=lambda: shown.value == "picture")
        table = when(lambda: shown.value == "table", box("published", self._experiments))
        self._wind = Picture("wind", share=1.4)
        wind = Region(
            self.pane(box("scroll wind", lambda: wind_text(wind_result())), share=1),
            self._wind,
            share=0,
            least=310,
            across=True,
            when=wind_result,
        )
        self.body = [wind, self.block(box("bar", shown), table), self._picture]

    async def draw(self, values: Values) -> None:
        if result := wind_result():
            self._wind.draw(wind_picture(result))
        if Published._table is None:
            await self.show_so_far()
            Published._table = await self.work_apart("table", None, ax.published_comparisons)
        if values["as"] == "picture":
            self._picture.draw(plots.published(self._table, height=None))

    def _experiments(self) -> list[Element]:
        if self._table is None:
            return []
        groups = self._table.groupby(["experiment", "recipes"], sort=False)
        return [_experiment(list(rows.itertuples())) for _, rows in groups]


def _experiment(rows: list[Any]) -> Element:
    first = rows[0]
    cells = [
        (
            row.quantity,
            row.measured,
            row.computed,
            element("b", row.verdict),
            f"{row.flagged} of {row.points}",
        )
        for row in rows
    ]
    remarks = [
        first.note,
        f"Assumed: {first.assumed}",
        f"Source: {first.source} · Recipes: {first.recipes}",
    ]
    return element(
        "div",
        heading(first.experiment),
        grid(_COLUMNS, cells),
        note("\n".join(filter(None, remarks))),
    )
