"""One browser session: the header, the views, and the address that restores them."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import panel as pn

import antxr as ax

from .._io.files import PathLike
from .controls.block import Block, box, button
from .controls.form import switch
from .controls.navigation import Navigation
from .controls.picture import Region
from .server.log import ignore_closed_connections
from .server.session import Session
from .views.base import View
from .views.catalog.view import CatalogView
from .views.convergence import Convergence
from .views.experiment.view import Experiment
from .views.explore.view import Explore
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
#header-items > div:first-child { flex: 1; }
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
    query = {
        key: values[0].decode(errors="replace")
        for key, values in pn.state.session_args.items()
        if values
    }
    is_local = _is_local_visitor()
    writable = is_local if writable is None else writable
    return Page(_catalog(Path(folder).absolute()), writable, is_local, query).template()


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


class Page:
    """One visitor's page, opened at the address with this query."""

    def __init__(
        self, catalog: ax.Catalog, writable: bool, is_local: bool, query: Mapping[str, str]
    ) -> None:
        self._header = Block(self._header_elements, after_action=self._render)
        self._sidebar = Block(self._sidebar_elements, after_action=self._after_edit)
        self._main = pn.Column(
            sizing_mode="stretch_both", margin=0, styles={"height": _MAIN_HEIGHT}
        )
        self._navigation = Navigation(self.return_to)
        self._bodies: dict[str, Region] = {}
        self.session = Session(
            catalog, writable, is_local, self._render, self._header.send_file, self._titled
        )
        self.view = self._restored(query)
        self._arrange()

    def template(self) -> pn.template.BootstrapTemplate:
        """Lays the page out, and begins to draw its view."""
        template = pn.template.BootstrapTemplate(
            title="antxr",
            header=[self._header, self._navigation],
            sidebar=[self._sidebar],
            main=[self._main],
            sidebar_width=330,
            header_background="#1F3A56",
            busy_indicator=None,
            raw_css=[_PAGE_STYLE],
        )
        # The template's one HTML pane is empty, yet it makes every visitor load 1.8 MB of MathJax.
        template._render_items["js_area"] = (pn.Spacer(), [])
        pn.state.onload(self._on_load)
        if pn.state.curdoc:
            pn.state.on_session_destroyed(self._abandon)
        self._show(self.view)
        return template

    def _header_elements(self) -> Any:
        titles = {view.title: key for key, view in _VIEWS.items()}
        return box(
            "header",
            switch("switch-view", titles, self.view.key, self._go_to),
            "time convention",
            switch("switch-convention", _CONVENTIONS, self.session.convention, self._convert),
            self.view.share.menu(self.view.uploads()),
        )

    def _sidebar_elements(self) -> Any:
        reset = button("Reset this view", self._ask_to_reset, class_="reset")
        return box(f"controls-{self.view.key}", reset, self.view.controls)

    def _made(self, key: str) -> View:
        """The view with this key, which is made when it is first needed."""
        if key not in self.session.views:
            view = self.session.views[key] = _VIEWS[key](self.session)
            self._bodies[key] = Region(view.block(view.status), *view.body, name=f"view-{key}")
            view.restore({})
        return self.session.views[key]

    def _titled(self, title: str) -> View | None:
        return next((self._made(key) for key, each in _VIEWS.items() if each.title == title), None)

    def _restored(self, query: Mapping[str, str]) -> View:
        """The view that an address names, set as the address has it."""
        is_engineering = query.get("convention") == "engineering"
        self.session.convention = "engineering" if is_engineering else "physics"
        view = self._made(query["view"] if query.get("view") in _VIEWS else Explore.key)
        view.restore(query)
        return view

    def _show(self, view: View) -> None:
        self.view.is_visible = False
        self.view = view
        view.is_visible = True
        view.refresh()

    def _go_to(self, key: str) -> None:
        self.session.previous = self.view
        view = self._made(key)
        view.on_shown()
        self._show(view)

    def return_to(self, query: Mapping[str, str]) -> None:
        """Shows what an earlier or a later address of this session's history holds."""
        self._show(self._restored(query))
        self._render()

    def _ask_to_reset(self) -> None:
        if lost := self.view.own_work():
            self.view.ask(f"A reset discards {' and '.join(lost)}.", "Reset", self._reset)
        else:
            self._reset()

    def _reset(self) -> None:
        """Makes the view anew, so that no setting, pin or upload can stay behind."""
        del self.session.views[self.view.key]
        self._show(self._made(self.view.key))

    def _convert(self, convention: str) -> None:
        self.session.convention = convention
        self.view.refresh()

    def _on_load(self) -> None:
        self.session.loaded.set()
        self._render()

    def _abandon(self, _: Any) -> None:
        """Ends the work of a visitor who has left."""
        self.view.is_visible = False
        self.session.loaded.set()

    def _after_edit(self) -> None:
        """A view at work soon renders the page itself, so a quick redraw needs no state between."""
        if self.view.is_busy and self.session.loaded.is_set():
            self._sidebar.render()
        else:
            self._render()

    def _render(self) -> None:
        if self.session.loaded.is_set() and self.view.is_visible:
            self._arrange()
            self._navigation.search = f"?{urlencode(self.address())}"

    def _arrange(self) -> None:
        body = self._bodies[self.view.key]
        for part in (body, self._sidebar, self._header):
            part.render()
        if self._main.objects != [body]:
            self._main.objects = [body]

    def address(self) -> dict[str, str]:
        """The query from which a new page would show the same."""
        query = {"view": self.view.key, **self.view.address()}
        if self.session.convention != "physics":
            query["convention"] = self.session.convention
        return query
