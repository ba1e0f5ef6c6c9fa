"""One browser session: the header, the four views, and the address that restores them."""

from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import panel as pn

import antxr as ax

from .._io.files import PathLike
from ._catalog import CatalogView
from ._convergence import Convergence
from ._experiment import Experiment
from ._explore import Explore
from ._form import stack
from ._session import Session
from ._view import View

_VIEWS: dict[str, type[View]] = {
    each.key: each for each in (Explore, Convergence, Experiment, CatalogView)
}
_CONVENTIONS = {"exp(−iωt)": "physics", "exp(+jωt)": "engineering"}
_NAVY = "#1F3A56"
_PAGE_STYLE = """
#header { padding: 0 10px; min-height: 46px; box-shadow: none; }
#header .title { font-size: 22px; }
#main { padding: 6px 8px 0 8px; }
#sidebar { padding: 2px 6px; background: #F6F8FA; }
"""
_HEADER_BUTTONS = """
.bk-btn { font-size: 14px; padding: 4px 14px; border: 1px solid #7F97B0 !important; }
.bk-btn:not(.bk-active) { background: transparent !important; color: white !important; }
.bk-btn.bk-active { background: white !important; box-shadow: none !important; }
"""


def page(
    folder: PathLike = "results", *, writable: bool | None = None
) -> pn.template.BootstrapTemplate:
    """A new session's page, over the catalog in `folder`.

    By default it can save to the catalog only if it was opened on the server's own machine.
    """
    pn.extension("tabulator", inline=False)
    return _Page(
        _catalog(Path(folder).absolute()), _is_local_visitor() if writable is None else writable
    ).template


@lru_cache(maxsize=8)
def _catalog(folder: Path) -> ax.Catalog:
    """One for all sessions, so that its index stays warm."""
    return ax.Catalog(folder)


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return ip_address(host or "").is_loopback
    return host == "localhost"


def _is_local_visitor() -> bool:
    context: Any = pn.state.curdoc and pn.state.curdoc.session_context
    if not context:
        return True
    request = context.request
    return (
        is_loopback(request.remote_ip)
        and is_loopback(urlsplit(f"//{request.host}").hostname)
        and "X-Forwarded-For" not in request.headers
    )


class _Page:
    def __init__(self, catalog: ax.Catalog, writable: bool) -> None:
        self._query = {
            key: values[0].decode(errors="replace")
            for key, values in pn.state.session_args.items()
            if values
        }
        self._location = pn.state.location
        self._session = Session(catalog, writable, self._write_address)
        self._views: dict[str, tuple[View, pn.Column, pn.Column]] = {}
        self._sidebar, self._main = stack(), stack()
        self._navigation = self._switch({view.title: key for key, view in _VIEWS.items()}, "view")
        self._convention = self._switch(_CONVENTIONS, "convention")
        label = pn.pane.HTML(
            "time convention", align="center", margin=(0, 0, 0, 10), styles={"color": "white"}
        )
        self.template = pn.template.BootstrapTemplate(
            title="antxr",
            header=[
                pn.Row(
                    self._navigation,
                    pn.HSpacer(),
                    label,
                    self._convention,
                    sizing_mode="stretch_width",
                )
            ],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=315,
            header_background=_NAVY,
            busy_indicator=None,
            raw_css=[_PAGE_STYLE],
        )
        self._view(self._navigation.value).restore(self._query)
        self._arrange()
        pn.state.onload(self._show)
        if pn.state.curdoc:
            pn.state.on_session_destroyed(self._abandon)

    def _switch(self, options: dict[str, str], key: str) -> pn.widgets.RadioButtonGroup:
        widget = pn.widgets.RadioButtonGroup(
            options=options,
            stylesheets=[_HEADER_BUTTONS],
            css_classes=[f"switch-{key}"],
            margin=(5, 10),
        )
        if self._query.get(key) in options.values():
            widget.value = self._query[key]
        widget.param.watch(lambda _: self._show(), "value")
        return widget

    def _view(self, key: str) -> View:
        """Each is made when it is first shown."""
        if key not in self._views:
            view = _VIEWS[key](self._session)
            self._views[key] = view, stack(*view.controls), view.main()
        return self._views[key][0]

    def _arrange(self) -> View:
        view = self._view(self._navigation.value)
        _, controls, main = self._views[view.key]
        if not self._main or self._main[0] is not main:
            self._sidebar[:], self._main[:] = [controls], [main]
        return view

    def _show(self) -> None:
        self._session.convention = self._convention.value
        shown = self._arrange()
        for view, _, _ in self._views.values():
            view.is_visible = view is shown
        shown.refresh()

    def _abandon(self, _: Any) -> None:
        """Ends the work of a visitor who has left."""
        for view, _, _ in self._views.values():
            view.is_visible = False

    def _write_address(self) -> None:
        view = self._view(self._navigation.value)
        state = {"view": view.key, **view.address()}
        if self._session.convention != "physics":
            state["convention"] = self._session.convention
        if self._location is not None:
            self._location.param.update(reload=False, search=f"?{urlencode(state)}")
