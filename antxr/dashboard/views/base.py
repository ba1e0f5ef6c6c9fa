"""What the views share: one state, computing off the server's thread, and the last good plot."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

import panel as pn
from cachetools import LRUCache

import antxr as ax

from ..controls.block import Block, Element, box, button, element
from ..controls.form import FieldError, Form, Values
from ..controls.messages import for_the_page
from ..controls.picture import Picture, Region
from ..controls.results import Results, Shown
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
_UNDER_WAY = "It is still being worked out."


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
        self.results = Results()
        self.share = Share(session, self.results)
        self.controls: list[Any] = []
        """Elements, for the sidebar."""
        self.body: list[Any] = []
        """Blocks, pictures and regions, from the top down."""
        self.is_visible = False
        self.is_busy = False
        self.is_undrawn = True
        """Whether an address has set the controls, and nothing has been made of them yet."""
        self.progress: tuple[int, int] | None = None
        """How many steps of the latest work are done, and of how many."""
        self._is_stale = self._is_stopped = False
        self._activity = self._message = ""
        self._question: Element | None = None
        self._reader: View | None = None
        self._drawn_together: list[Picture] = []
        self._kept: dict[str, tuple[Any, Any]] = {}
        self._jobs: dict[str, tuple[Any, Job]] = {}

    def block(self, *children: Any, **options: Any) -> Block:
        return Block(*children, after_action=self.session.render, **options)

    def pane(self, content: Element, share: float, when: Callable[[], Any] = lambda: 1) -> Region:
        """A block as high as its place, beside a picture."""
        filled = self.block(content, sizing_mode="stretch_both", css_classes=["fills"])
        return Region(filled, share=share, when=when)

    def status(self) -> list[Any]:
        """The message about wrong input, any question, and the bar for work under way."""
        return [box("wrong status", self._message), self._question, self.progress_bar()]

    def progress_bar(self) -> Element | None:
        if not self._activity:
            return None
        # Without a value the bar moves to and fro, and it cannot lose one that it has had.
        bar = element("progress")
        if self.progress:
            done, total = self.progress
            bar = box("", element("progress", value=done / max(total, 1)))
        return box("bar busy", self._activity, bar, button("Stop", self._stop))

    def ask(self, question: str, answer: str, action: Callable[[], None]) -> None:
        """Does the action only once the visitor has pressed the button with this answer."""

        def cancel() -> None:
            self._question = None

        self._question = box(
            "bar question", question, button(answer, action), button("Cancel", cancel)
        )

    def restore(self, query: Mapping[str, str]) -> None:
        """Sets every control as an address has it. An empty one gives the view as it opens."""
        for each in self.form.fields.values():
            each.value = each.default
        self.form.update(query)
        self.is_undrawn = self._is_stale = True
        self.results.withdraw(_UNDER_WAY)

    def address(self) -> Values:
        """The values from which `restore` would set the controls as they are now."""
        return self.form.changes()

    def uploads(self) -> list[str]:
        """The names of the uploaded files in use, which an address cannot hold."""
        return []

    def own_work(self) -> list[str]:
        """What the visitor has brought or built here, and would lose by a reset."""
        return self.uploads()

    def on_shown(self) -> None:
        """Called when the visitor comes to this view, before it is drawn."""

    def react(self, key: str) -> None:
        """Adjusts other controls to the one that changed."""

    async def draw(self, values: Values) -> None:
        """Computes off the server's thread, draws, and offers its results; or raises InputError."""
        raise NotImplementedError

    def _changed(self, key: str) -> None:
        self.react(key)
        self.refresh()

    def _stop(self) -> None:
        self._is_stopped = True

    def carry_on(self) -> None:
        """Lets more work follow a Stop that the view has dealt with."""
        self._is_stopped = False

    def offer(self, results: Mapping[str, Shown]) -> None:
        """Adds to the view's results, unless its inputs have changed since these were begun."""
        if not self._is_stale:
            self.results.add(results)

    def adjust(self, values: Values) -> None:
        """Sets controls to what the work has chosen, unless the visitor has changed any since."""
        if not self._is_stale:
            self.form.update(values)
            self.results.inputs = self.form.values()

    @property
    def _is_watched(self) -> bool:
        return self.is_visible or bool(self._reader and self._reader.is_visible)

    def refresh(self, reader: "View | None" = None) -> None:
        """Has the view drawn again, now or when it is next shown.

        A hidden view works too, for as long as the `reader` of its results is shown.
        """
        self._reader = reader
        self._question = None
        self._is_stale = True
        self._is_stopped = False
        self.results.withdraw(_UNDER_WAY)
        if self._is_watched and not self.is_busy:
            self.is_busy = True
            pn.state.execute(self._refresh)

    async def _refresh(self) -> None:
        """Draws until nothing is stale. One more round serves all changes that come meanwhile."""
        try:
            if not self.session.loaded.is_set():
                await asyncio.sleep(_FETCH_SECONDS)
            while self._is_stale and self._is_watched:
                self._is_stale = self.is_undrawn = False
                await self._draw_once()
                self.session.render()
            if self._is_stale:
                self.results.why_missing = "You left that view before it had finished."
        finally:
            self.is_busy = False
            self._drop_unfinished_jobs()

    async def _draw_once(self) -> None:
        for picture in self._all_pictures:
            picture.is_current = False
        self.results.inputs = self.form.values()
        failure = None
        try:
            await self.draw(self.results.inputs)
        except _SupersededError:
            self._is_stale = True
        except ax.InputError as error:
            failure = error
        except Exception as error:
            _log.exception("The %s view failed", self.key)
            failure = ax.InputError(f"An unexpected {type(error).__name__}: see the server's log.")
        if current := [each for each in self._all_pictures if each.is_current]:
            self._drawn_together = current
        if not self._is_stale:
            self._report(failure)

    @cached_property
    def _all_pictures(self) -> list[Picture]:
        return [picture for part in self.body for picture in part.select(Picture)]

    def _report(self, error: ax.InputError | None) -> None:
        """Shows the error, and leaves on the page only plots that are of one and the same input."""
        if error is None:
            self._clear_messages()
            self.results.why_missing = ""
            return
        text = for_the_page(str(error), self.session.catalog.folder)
        key = error.key if isinstance(error, FieldError) else None
        self.form.report(FieldError(key, text) if key else ax.InputError(text))
        self.results.why_missing = text
        for picture in self._all_pictures:
            if picture not in self._drawn_together:
                picture.empty()
        self._fade_earlier_plots()
        # Above the plots too, as the control may be folded away or scrolled out of sight.
        is_outdated = any(each.is_faded and not each.is_empty for each in self._all_pictures)
        self._message = f"{text} The faded plots are of earlier input." if is_outdated else text

    def _clear_messages(self) -> None:
        self.form.report(None)
        self._message = ""

    def _fade_earlier_plots(self) -> None:
        for picture in self._all_pictures:
            picture.is_faded = not picture.is_current

    async def show_so_far(self) -> None:
        """Lets the visitor see what is drawn, before the work goes on."""
        self._clear_messages()
        self.session.render()
        await self.session.loaded.wait()
        await asyncio.sleep(_PAINT_SECONDS)
        self._check_wanted()

    def check_current(self) -> None:
        """Ends this round of drawing if the inputs have changed, or no one is waiting for it."""
        if self._is_stale or not self._is_watched:
            raise _SupersededError

    def _check_wanted(self) -> None:
        self.check_current()
        if self._is_stopped:
            raise StoppedError("Stopped.")

    def _note_progress(self, done: int, total: int) -> None:
        """Called by work in a thread, which it ends if that is no longer wanted."""
        self.progress = done, total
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
        steps: str = "",
    ) -> _Result:
        """Does long work in a worker process. If it `reports`, the function is given `progress=`.

        The last job under this name is used again, finished or not, unless its inputs have changed.
        If its `steps` have a name, such as "sweeps", they are counted on the page.
        """
        if name not in self._jobs or self._jobs[name][0] != inputs:
            self._check_wanted()
            self._drop_unfinished_jobs()
            self._jobs[name] = inputs, Job(function, reports)
        job = self._jobs[name][1]
        outcome = asyncio.wrap_future(job.outcome)
        outcome.add_done_callback(asyncio.Future.exception)  # no one may be left to ask for it
        return await self._wait(outcome, activity, job, steps)

    def has_finished(self, name: str, inputs: Any) -> bool:
        """Whether `work_apart` would have its result for these inputs at once."""
        known, job = self._jobs.get(name, (None, None))
        return job is not None and known == inputs and job.outcome.done()

    def _drop_unfinished_jobs(self) -> None:
        for name, (_, job) in list(self._jobs.items()):
            if not job.outcome.done() or job.outcome.exception():
                job.stop()
                del self._jobs[name]

    async def _wait(
        self, task: asyncio.Future[Any], activity: str, job: Job | None = None, steps: str = ""
    ) -> Any:
        """Awaits the task, and meanwhile shows its progress and heeds Stop."""
        self.progress, n_polls = None, 0
        try:
            while not (await asyncio.wait([task], timeout=_POLL_SECONDS))[0]:
                self._activity, n_polls = activity, n_polls + 1
                self._clear_messages()
                if n_polls > _GRACE_POLLS:
                    self._fade_earlier_plots()
                if job:
                    self.progress = job.progress
                    if job.is_waiting:
                        self._activity = "Waiting for other visitors' work"
                    elif steps and job.progress:
                        self._activity += ": {:,} of {:,} {}".format(*job.progress, steps)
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
        solve = partial(recipe.solve, progress=self._note_progress, warn=False)
        if not for_all_visitors:
            return await self.kept(name, recipe, solve)
        key = recipe.to_toml()
        if (ds := _solved.get(key)) is None:
            ds = await self.kept(name, recipe, solve)
            if ds.nbytes <= _solved.maxsize:
                _solved[key] = ds
        return ds
