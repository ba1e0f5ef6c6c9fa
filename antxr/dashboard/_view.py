"""What the four views share: computing off the server's thread, and keeping the last good plot."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

import panel as pn

import antxr as ax

from ._form import Form, Values, stack
from ._session import Session
from ._share import Share

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.3
_log = logging.getLogger(__name__)


class _SupersededError(Exception):
    """The controls changed again, so this work is no longer wanted."""


class View:
    key: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, session: Session) -> None:
        self.session = session
        self.form = Form(self._changed)
        self.share = Share(session)
        self.controls: list[Any] = []
        self.body: list[Any] = []
        self.is_visible = False
        self._bar = pn.indicators.Progress(sizing_mode="stretch_width", height=6, margin=(0, 5))
        # Hidden in a way that keeps its place, so that the plots do not jump.
        self._bar_place = stack(self._bar, styles={"visibility": "hidden"})
        self._is_busy = self._is_stale = False
        self._share_done = -1

    def main(self) -> pn.Column:
        return stack(
            self.share.panel,
            self._bar_place,
            self.form.message,
            *self.body,
            css_classes=[f"view-{self.key}"],
        )

    def restore(self, query: Mapping[str, str]) -> None:
        self.form.update(query)

    def address(self) -> Values:
        return self.form.changes()

    def react(self, key: str) -> None:
        """Adjusts other controls to the one that changed."""

    async def draw(self, values: Values) -> None:
        """Computes, by way of `work`, and then changes the page. It may raise `InputError`."""
        raise NotImplementedError

    def _changed(self, key: str) -> None:
        self.react(key)
        self.refresh()

    def refresh(self) -> None:
        self._is_stale = True
        if self.is_visible and not self._is_busy:
            self._is_busy = True
            pn.state.execute(self._refresh)

    async def _refresh(self) -> None:
        """Changes that come while it works are served together, by one more round."""
        try:
            while self._is_stale and self.is_visible:
                self._is_stale = False
                self.session.write_address()
                try:
                    await self.draw(self.form.values())
                    self.form.report(None)
                except _SupersededError:
                    self._is_stale = True
                except ax.InputError as error:
                    self.form.report(error)
                except Exception as error:
                    _log.exception("The %s view failed", self.key)
                    self.form.report(
                        ax.InputError(
                            f"An unexpected {type(error).__name__}: see the server's log."
                        )
                    )
        finally:
            self._is_busy = False

    def check_wanted(self) -> None:
        if self._is_stale or not self.is_visible:
            raise _SupersededError

    def progress(self, done: int, total: int) -> None:
        """Called by the work itself, which it ends if that is no longer wanted."""
        self._share_done = 100 * done // total
        if done < total:
            self.check_wanted()

    async def work(self, function: Callable[[], _Result]) -> _Result:
        """In a thread, so that other sessions go on. Plots must be made outside it."""
        self._share_done = -1
        task = asyncio.ensure_future(asyncio.to_thread(function))
        try:
            while not (await asyncio.wait([task], timeout=_POLL_SECONDS))[0]:
                self._bar.value = self._share_done
                self._bar_place.styles = {"visibility": "visible"}
        finally:
            self._bar_place.styles = {"visibility": "hidden"}
        return task.result()

    async def solve(self, recipe: ax.Recipe) -> Any:
        return await self.work(lambda: recipe.solve(progress=self.progress, warn=False))
