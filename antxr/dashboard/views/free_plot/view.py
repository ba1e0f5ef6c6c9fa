"""The Free plot view: its controls, its picture, and the hvPlot call below that."""

import asyncio
from collections.abc import Mapping
from functools import partial
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl, urlencode

import antxr as ax

from ....plots._drawing.arguments import entered
from ....plots._drawing.captions import title_of
from ....plots._drawing.labels import plain, point_text
from ...controls.block import box, button, element, heading, note
from ...controls.flags import flags_line
from ...controls.form import Values, line
from ...controls.picture import Picture
from ...controls.results import Shown
from ...controls.share import code_box
from ...server.session import Session
from ..base import View
from .call import PlotCall
from .roles import SLIDER_PREFIX, DimensionRoles
from .sources import STUDIES, opened, stored_sources

_POLL_SECONDS = 0.1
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
        self._lacks_inputs = False
        self._last_taken: tuple[str, Values] | None = None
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
        other = self._other_view()
        self._lacks_inputs = bool(other) and "of" not in query
        if other and "of" in query:
            inputs = dict(parse_qsl(query["of"], keep_blank_values=True))
            if inputs != other.address():
                other.restore(inputs)

    def address(self) -> Values:
        """Another view's result is restored from that view's own address."""
        other = self._other_view()
        if other is None or (other.is_undrawn and self._lacks_inputs):
            return super().address()
        return super().address() | {"of": urlencode(other.address())}

    def uploads(self) -> list[str]:
        other = self._other_view()
        return other.uploads() if other else []

    def own_work(self) -> list[str]:
        return []

    def status(self) -> list[Any]:
        other = self._other_view()
        return [*super().status(), other and other.progress_bar()]

    def _other_view(self) -> View | None:
        """The view whose result is chosen, by a key such as "Explore: Map"."""
        title, separator, _ = self._source.value.partition(": ")
        return self.session.view_titled(title) if separator and title != self.title else None

    def on_shown(self) -> None:
        """Takes the main result of the view that the visitor comes from, if it has changed."""
        last = self.session.previous
        if last is not self and last.results.names:
            taken = last.key, last.address()
            if taken != self._last_taken:
                self._source.value = f"{last.title}: {last.results.names[0]}"
                self._last_taken = taken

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
        self.results.expect("As shown", "The whole result")
        session = self.session
        stored = await self.work(partial(stored_sources, session))
        await self.work(partial(import_module, "hvplot"))
        try:
            source = await self._opened(values["source"])
        except ax.InputError:
            self._picture.empty()  # or an earlier result would pass for the one that is missing
            self._heading = self._remarks = self._call = ""
            self._flags = None
            raise
        finally:
            self._list_sources(stored)
        # Its script must convert too, so even an entry is not taken as it is stored.
        converted = source._replace(file=None).in_convention(session.convention)
        ds = await self.work(partial(entered, converted.ds))
        self.check_current()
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
        self._call = call.python()
        script = f"import hvplot.xarray\n{converted.python}\n{self._call}"
        as_shown = Shown(shown, script, drawn=(choices.variable,))
        self.offer({"As shown": as_shown, "The whole result": source})

    def _list_sources(self, stored: dict[str, str]) -> None:
        others = [view for view in self.session.views.values() if view is not self]
        keys = [f"{view.title}: {name}" for view in others for name in view.results.names]
        if self._source.value not in stored.values():
            keys.append(self._source.value)
        self._source.options = {key: key for key in keys} | stored

    async def _opened(self, key: str) -> Shown:
        other = self._other_view()
        if other is None:
            return await self.kept("source", key, partial(opened, self.session, key))
        name = key.partition(": ")[2]
        if other.is_undrawn and self._lacks_inputs:
            raise ax.InputError(f"This address lacks the inputs of {key}. Choose another result.")
        if other.is_undrawn:
            other.refresh(reader=self)
        while other.is_busy and not other.results.get(name):
            await asyncio.sleep(_POLL_SECONDS)
            self.check_current()
        if result := other.results.get(name):
            return result
        why = other.results.why_missing or "That view now shows something else."
        raise ax.InputError(f"{key} is not available. {why} Go back to {other.title}.")
