"""The Free plot view: its controls, its picture, and the hvPlot call below that."""

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from typing import Any

import xarray as xr

from ...._results.convention import known_convention
from ....plots._drawing.arguments import entered
from ....plots._drawing.captions import title_of
from ....plots._drawing.labels import plain, point_text
from ...controls.block import box, button, element, heading, note
from ...controls.flags import flags_line
from ...controls.form import Values, line
from ...controls.picture import Picture
from ...controls.share import Shown, code_box
from ...server.session import Session
from ..base import View
from .call import PlotCall
from .roles import SLIDER_PREFIX, DimensionRoles
from .sources import STUDIES, opened, source_options

_ALONG_THE_ROD = {"part": "real", "x": "z", "colour": "eta", f"{SLIDER_PREFIX}n_segments": "5"}
_AGAINST_N = {"x": "n_segments", "colour": "eta", "panels": "segmentation"}
_SHORTCUTS = {
    "σ(z)": {"variable": "sigma", **_ALONG_THE_ROD},
    "Φ̃(z)": {"variable": "potential", **_ALONG_THE_ROD},
    "Z": {"variable": "impedance", "part": "magnitude", **_AGAINST_N},
    "Error of Φ̃": {"variable": "r_phi_real", **_AGAINST_N},
    "Error of Z": {"variable": "r_z_imag", **_AGAINST_N},
}


class FreePlot(View):
    key, title = "free", "Free plot"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._source = self.form.choice("source", "", {"": STUDIES[0]})
        self._roles = DimensionRoles(self.form)
        self._heading = self._remarks = self._call = ""
        self._flags: Any = None
        self._last_offered: Shown | None = None
        shortcuts = [button(label, partial(self._take_shortcut, label)) for label in _SHORTCUTS]
        self.controls = [
            heading("Result"),
            line(self._source),
            note("Or start from the paper's rod:"),
            box("bar shortcuts", shortcuts),
            self._roles.controls,
            note("Share gives the whole script for a notebook, which also makes ds."),
        ]
        self._picture = Picture("free", least=300)
        self.body = [
            self.block(box("heading caption", lambda: self._heading)),
            self._picture,
            self.block(
                element("div", note(lambda: self._remarks), lambda: self._flags),
                lambda: code_box("hvplot", "The hvPlot call", self._call),
            ),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(query)
        # The key is looked up among the sources when it is drawn, and is never a path.
        self._source.value = query.get("source", STUDIES[0])[:100]
        self._roles.ask_for(query)

    def on_shown(self) -> None:
        """Takes what the visitor has solved since they were last here."""
        latest = self.session.results.get(self.session.latest)
        if latest and not (self._last_offered and latest.ds is self._last_offered.ds):
            self._source.value, self._last_offered = self.session.latest, latest

    def react(self, key: str) -> None:
        self._roles.react(key)

    def _take_shortcut(self, label: str) -> None:
        if self._source.value not in STUDIES:
            self._source.value = STUDIES[0]
        values = {"as": "lines", "scale": "auto", "panels": ""} | _SHORTCUTS[label]
        if self._source.value == "rod-mu":
            values["colour"] = "mu"
        self.form.update(values)
        self._roles.ask_for(values)
        self.refresh()

    async def draw(self, values: Values) -> None:
        session, key = self.session, values["source"]
        self._source.options = await self.work(partial(source_options, session))
        await self.work(partial(import_module, "hvplot"))
        source = session.results.get(key) or await self.kept(
            "source", key, partial(opened, session, key)
        )
        ds = await self.work(partial(self._in_convention, source))
        self._check_wanted()
        choices = self._roles.choices(ds)
        call = await self.work(partial(PlotCall, ds, choices))
        self._picture.draw_anew(call.plot())

        shown = ds.isel(call.selection)
        fixed = [
            point_text(shown[dim]) if dim in shown.coords else f"{plain(dim)} {index}"
            for dim, index in choices.sliders.items()
        ]
        self._heading = title_of(ds, remark=", ".join(fixed))
        self._remarks, self._flags = call.remarks(), flags_line(shown)
        making = source.python
        if known_convention(source.ds) != known_convention(ds):
            making += f"ds = ax.to_convention(ds, {session.convention!r})\n"
        self._call = call.python()
        script = f"import hvplot.xarray\n{making}\n{self._call}"
        self.share.offer({"As shown": Shown(shown, script), "The whole result": source})

    def _in_convention(self, source: Shown) -> xr.Dataset:
        return entered(self.session.shown(source.ds))
