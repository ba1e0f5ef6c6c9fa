"""One browser session: the header, the views, and the address that restores them."""

from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import panel as pn

import antxr as ax

from .._io.files import PathLike
from .controls.block import Block, box
from .controls.form import switch
from .controls.picture import Region
from .server.log import ignore_closed_connections
from .server.session import Session
from .views.base import View
from .views.catalog import CatalogView
from .views.convergence import Convergence
from .views.experiment.view import Experiment
from .views.explore import Explore
from .views.free_plot.view import FreePlot
from .views.published import Published
from .views.structure import StructureView

_VIEWS: dict[str, type[View]] = {
    each.key: each
    for each in (Explore, StructureView, Convergence, Experiment, Published, CatalogView, FreePlot)
}
_CONVENTIONS = {"exp(−iωt)": "physics", "exp(+jωt)": "engineering"}
_PAGE_STYLE = """
#header { padding: 0 10px; height: 46px; flex-wrap: nowrap; box-shadow: none !important; }
#header .title { font-size: 22px; }
#header-items > div { flex: 1; }
#content { flex: 1; }
#main { padding: 4px 8px; }
#sidebar { padding: 0 10px 8px; background: #F6F8FA; }
"""
_MAIN_HEIGHT = "calc(100vh - 54px)"


def page(
    folder: PathLike = "results", *, writable: bool | None = None
) -> pn.template.BootstrapTemplate:
    """Makes a new session's page, for a script that is run by `panel serve`.

    Args:
        folder: The catalog's folder. It is made when something is first saved.
        writable: Whether the page may add to the catalog. By default it may only if it was opened
            on the server's own machine.

    Returns:
        A Panel template. Call its `servable()`.

    Raises:
        InputError: If `folder` exists and is not a folder.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> from antxr import dashboard
        >>> with TemporaryDirectory() as folder:
        ...     dashboard.page(folder, writable=False).title
        'antxr'
    """
    ignore_closed_connections()
    return _Page(
        _catalog(Path(folder).absolute()), _is_local_visitor() if writable is None else writable
    ).template


@lru_cache(maxsize=8)
def _catalog(folder: Path) -> ax.Catalog:
    """The catalog in this folder. All sessions share it, so that its index is read only once."""
    return ax.Catalog(folder)


def is_loopback(host: str | None) -> bool:
    with suppress(ValueError):
        return ip_address(host or "").is_loopback
    return host == "localhost"


def _is_local_visitor() -> bool:
    """Whether the page was opened on the server's own machine, and not through a proxy."""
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
        query = {
            key: values[0].decode(errors="replace")
            for key, values in pn.state.session_args.items()
            if values
        }
        self._location = pn.state.location
        self._session = Session(catalog, writable, self._render)
        if query.get("convention") in _CONVENTIONS.values():
            self._session.convention = query["convention"]
        self._views: dict[str, tuple[View, Region]] = {}
        self._view = self._made(query["view"] if query.get("view") in _VIEWS else Explore.key)
        self._view.restore(query)
        self._header = Block(self._header_elements, after_action=self._render)
        self._sidebar = Block(
            lambda: box(f"controls-{self._view.key}", self._view.controls),
            after_action=self._render,
        )
        self._main = pn.Column(
            sizing_mode="stretch_both", margin=0, styles={"height": _MAIN_HEIGHT}
        )
        self._arrange()
        self.template = pn.template.BootstrapTemplate(
            title="antxr",
            header=[self._header],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=330,
            header_background="#1F3A56",
            busy_indicator=None,
            raw_css=[_PAGE_STYLE],
        )
        # The template's one HTML pane is empty, yet it makes every visitor load 1.8 MB of MathJax.
        self.template._render_items["js_area"] = (pn.Spacer(), [])
        pn.state.onload(self._on_load)
        if pn.state.curdoc:
            pn.state.on_session_destroyed(self._abandon)
        self._show(self._view.key)

    def _header_elements(self) -> Any:
        titles = {view.title: key for key, view in _VIEWS.items()}
        return box(
            "header",
            switch("switch-view", titles, self._view.key, self._show),
            "time convention",
            switch("switch-convention", _CONVENTIONS, self._session.convention, self._convert),
            self._view.share.menu(self._header.send_file),
        )

    def _made(self, key: str) -> View:
        """The view with this key, which is made when it is first shown."""
        if key not in self._views:
            view = _VIEWS[key](self._session)
            self._views[key] = view, Region(view.block(view.status), *view.body, name=f"view-{key}")
        return self._views[key][0]

    def _show(self, key: str) -> None:
        self._view.is_visible = False
        if not isinstance(self._view, FreePlot):
            self._session.keep_results(self._view.title, self._view.share.results)
        self._view = self._made(key)
        self._view.on_shown()
        self._view.is_visible = True
        self._view.refresh()

    def _convert(self, convention: str) -> None:
        self._session.convention = convention
        self._view.refresh()

    def _on_load(self) -> None:
        self._session.loaded.set()
        self._render()

    def _abandon(self, _: Any) -> None:
        """Ends the work of a visitor who has left."""
        self._view.is_visible = False
        self._session.loaded.set()

    def _render(self) -> None:
        if self._session.loaded.is_set() and self._view.is_visible:
            self._arrange()
            self._write_address()

    def _arrange(self) -> None:
        body = self._views[self._view.key][1]
        for part in (body, self._sidebar, self._header):
            part.render()
        if self._main.objects != [body]:
            self._main.objects = [body]

    def _write_address(self) -> None:
        state = {"view": self._view.key, **self._view.address()}
        if self._session.convention != "physics":
            state["convention"] = self._session.convention
        if self._location is not None:
            self._location.param.update(reload=False, search=f"?{urlencode(state)}")
