"""What the views share: computing off the server's thread, and keeping the last good plot."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar, TypeVar

import panel as pn
from cachetools import LRUCache

import antxr as ax

from ..controls.block import Block, Element, box, button, element
from ..controls.form import Form, Values
from ..controls.picture import Region
from ..controls.share import Share
from ..server.pool import Job
from ..server.session import Session

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.3
# Work that is no longer wanted may go on so long, as a new worker takes as long to start.
_GRACE_POLLS = 3
# Long enough for the browser to paint one plot before it is sent the next.
_PAINT_SECONDS = 0.35
# Long enough for a new visitor's browser to fetch its scripts, before the server is busy drawing.
_FETCH_SECONDS = 0.2
_solved: LRUCache[str, Any] = LRUCache(200 * 10**6, getsizeof=lambda ds: ds.nbytes)
_log = logging.getLogger(__name__)


class _SupersededError(Exception):
    """The controls changed again, so this work is no longer wanted."""


class StoppedError(ax.InputError):
    """The visitor pressed Stop."""


class View:
    """One view of one session. `key` names it in an address, and `title` in the header."""

    key: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, session: Session) -> None:
        self.session = session
        self.form = Form(self._changed)
        self.share = Share(session)
        self.controls: list[Any] = []
        """Elements, for the sidebar."""
        self.body: list[Any] = []
        """Blocks, pictures and regions, from the top down."""
        self.is_visible = False
        self._is_busy = self._is_stale = self._is_stopped = False
        self._share_done: float | None = None
        self._activity = ""
        self._kept: dict[str, tuple[Any, Any]] = {}
        self._jobs: dict[str, tuple[Any, Job]] = {}

    def block(self, *children: Any, **options: Any) -> Block:
        return Block(*children, after_action=self.session.render, **options)

    def pane(self, content: Element, share: float) -> Region:
        """A block as high as its place, beside a picture."""
        filled = self.block(content, sizing_mode="stretch_both", css_classes=["fills"])
        return Region(filled, share=share)

    def status(self) -> list[Any]:
        """The message about wrong input, and the bar for work under way."""
        return [box("wrong", self.form.message), self._activity and self._progress_bar()]

    def _progress_bar(self) -> Element:
        # Without a value the bar moves to and fro, and it cannot lose one that it has had.
        share = self._share_done
        bar = element("progress") if share is None else box("", element("progress", value=share))
        return box("bar busy", self._activity, bar, button("Stop", self._stop))

    def restore(self, query: Mapping[str, str]) -> None:
        """Sets the controls from an address."""
        self.form.update(query)

    def address(self) -> Values:
        """The values from which `restore` would set the controls as they are now."""
        return self.form.changes()

    def on_shown(self) -> None:
        """Called when the visitor comes to this view, before it is drawn."""

    def react(self, key: str) -> None:
        """Adjusts other controls to the one that changed."""

    async def draw(self, values: Values) -> None:
        """Computes, off the server's thread, and then changes the page. It may raise InputError."""
        raise NotImplementedError

    def _changed(self, key: str) -> None:
        self.react(key)
        self.refresh()

    def _stop(self) -> None:
        self._is_stopped = True

    def refresh(self) -> None:
        """Has the view drawn again, now or when it is next shown."""
        self._is_stale = True
        if self.is_visible and not self._is_busy:
            self._is_busy = True
            pn.state.execute(self._refresh)

    async def _refresh(self) -> None:
        """Draws until nothing is stale. One more round serves all changes that come meanwhile."""
        try:
            if not self.session.loaded.is_set():
                await asyncio.sleep(_FETCH_SECONDS)
            while self._is_stale and self.is_visible:
                self._is_stale = self._is_stopped = False
                try:
                    await self.draw(self.form.values())
                    self.form.report(None)
                except _SupersededError:
                    self._is_stale = True
                except ax.InputError as error:
                    self.form.report(error)
                except Exception as error:
                    _log.exception("The %s view failed", self.key)
                    name = type(error).__name__
                    self.form.report(ax.InputError(f"An unexpected {name}: see the server's log."))
                self.session.render()
        finally:
            self._is_busy = False
            self._drop_unfinished_jobs()

    async def show_so_far(self) -> None:
        """Lets the visitor see what is drawn, before the work goes on."""
        self.form.report(None)
        self.session.render()
        await self.session.loaded.wait()
        await asyncio.sleep(_PAINT_SECONDS)
        self._check_wanted()

    def _check_wanted(self) -> None:
        if self._is_stale or not self.is_visible:
            raise _SupersededError
        if self._is_stopped:
            raise StoppedError("Stopped. Any plots are those of earlier input.")

    def _progress(self, done: int, total: int) -> None:
        """Called by work in a thread, which it ends if that is no longer wanted."""
        self._share_done = done / total
        if done < total:
            self._check_wanted()

    async def work(self, function: Callable[[], _Result]) -> _Result:
        """Does brief work in a thread. Plots must be made outside it."""
        return await self._wait(asyncio.ensure_future(asyncio.to_thread(function)), "Working")

    async def work_apart(
        self,
        name: str,
        inputs: Any,
        function: Callable[..., _Result],
        activity: str = "Solving",
        reports: bool = False,
    ) -> _Result:
        """Does long work in a worker process. If it `reports`, the function is given `progress=`.

        The last job under this name is used again, finished or not, unless its inputs have changed.
        """
        if name not in self._jobs or self._jobs[name][0] != inputs:
            self._check_wanted()
            self._drop_unfinished_jobs()
            self._jobs[name] = inputs, Job(function, reports)
        job = self._jobs[name][1]
        outcome = asyncio.wrap_future(job.outcome)
        outcome.add_done_callback(asyncio.Future.exception)  # no one may be left to ask for it
        return await self._wait(outcome, activity, job)

    def _drop_unfinished_jobs(self) -> None:
        for name, (_, job) in list(self._jobs.items()):
            if not job.outcome.done() or job.outcome.exception():
                job.stop()
                del self._jobs[name]

    async def _wait(self, task: asyncio.Future[Any], activity: str, job: Job | None = None) -> Any:
        """Awaits the task, and meanwhile shows its progress and heeds Stop."""
        self._share_done, n_polls = None, 0
        try:
            while not (await asyncio.wait([task], timeout=_POLL_SECONDS))[0]:
                self._activity, n_polls = activity, n_polls + 1
                if job:
                    self._share_done = job.share_done
                    if job.is_waiting:
                        self._activity = "Waiting for other visitors' work"
                    if self._is_stopped or n_polls > _GRACE_POLLS:
                        self._check_wanted()
                self.session.render()
        finally:
            self._activity = ""
        return task.result()

    async def kept(self, name: str, inputs: Any, function: Callable[[], _Result]) -> _Result:
        """Runs a job with `work`, unless the last result under this name had the same inputs."""
        if name not in self._kept or self._kept[name][0] != inputs:
            self._kept[name] = inputs, await self.work(function)
        return self._kept[name][1]

    async def solve(self, name: str, recipe: ax.Recipe, for_all_visitors: bool = False) -> Any:
        """Solves the recipe in a thread, unless it is the last one solved under this name.

        A result `for_all_visitors` is also kept by the server, so that later visits find it solved.
        """
        solve = partial(recipe.solve, progress=self._progress, warn=False)
        if not for_all_visitors:
            return await self.kept(name, recipe, solve)
        key = recipe.to_toml()
        if (ds := _solved.get(key)) is None:
            ds = await self.kept(name, recipe, solve)
            if ds.nbytes <= _solved.maxsize:
                _solved[key] = ds
        return ds
