"""A visit to the dashboard's real page without a browser, a server or worker processes.

It sends the page what block.js would send, and reads the elements and the plots that come back.
"""

import asyncio
import base64
import io
import json
import pickle
import time
import warnings
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn

import antxr as ax
from antxr.dashboard._page import Page
from antxr.dashboard.controls.block import Block
from antxr.dashboard.controls.picture import Picture
from antxr.dashboard.views import base


class _HeldError(Exception):
    pass


class Visits:
    """Opens pages, and does their long work in this process.

    `held` has, by a function's name, the number of steps after which its work never ends.
    """

    def __init__(self, monkeypatch):
        self.loop = asyncio.new_event_loop()
        self.held = {}
        self.n_held = 0
        self._pages = []
        monkeypatch.setattr(type(pn.state), "execute", lambda _, run: self.loop.create_task(run()))
        monkeypatch.setattr(base, "Job", lambda *arguments: _Job(self, *arguments))
        monkeypatch.setattr(base, "_PAINT_SECONDS", 0)
        monkeypatch.setattr(base, "_POLL_SECONDS", 0.02)
        for method in ("draw", "draw_anew"):
            monkeypatch.setattr(Picture, method, _keep_plot)

    def open(self, catalog, writable=True, is_local=True, **query):
        query = {key: str(value) for key, value in query.items()}
        self._pages.append(Page(catalog, writable, is_local, query))
        return Visit(self, self._pages[-1])

    def close(self):
        for page in self._pages:
            page.view.is_visible = False
        while tasks := asyncio.all_tasks(self.loop):
            self.loop.run_until_complete(asyncio.wait(tasks))
        self.loop.run_until_complete(self.loop.shutdown_default_executor())
        self.loop.close()


def _keep_plot(picture, plot):
    picture.is_current, picture.is_faded = True, False
    picture.plot, picture._panes = plot, [pn.Spacer()]


class _Job:
    is_waiting = False

    def __init__(self, visits, function, reports):
        self.outcome, self.progress = Future(), None
        function = pickle.loads(pickle.dumps(function))
        last_step = visits.held.get(getattr(function, "func", function).__name__)

        def progress(done, total):
            self.progress = done, total
            if last_step is not None and done >= last_step:
                raise _HeldError

        try:
            with warnings.catch_warnings(action="ignore"):
                if last_step == 0:
                    raise _HeldError
                self.outcome.set_result(function(progress=progress) if reports else function())
        except _HeldError:
            visits.n_held += 1
        except ax.InputError as error:
            self.outcome.set_exception(error)

    def stop(self):
        if not self.outcome.done():
            self.outcome.set_result(None)


class Visit:
    def __init__(self, visits, page):
        self._visits, self.page = visits, page
        self._files = []
        page.session.send_file = lambda name, contents: self._files.append(contents)
        page.session.loaded.set()
        page._show(page.view)

    @property
    def results(self):
        return self.settle().page.view.results

    def until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, self.text()
            self._visits.loop.run_until_complete(asyncio.sleep(0.002))
        self.page.session.render()
        return self

    def settle(self):
        self.until(lambda: not asyncio.all_tasks(self._visits.loop))
        assert "An unexpected" not in self.text("status")
        return self

    def until_held(self):
        """Until more work has begun that will never end, and its bar is shown."""
        before = self._visits.n_held
        return self.until(lambda: self._visits.n_held > before and "Stop" in self.text("busy"))

    def _parts(self, kind):
        def visible(part):
            if isinstance(part, kind) and part.visible:
                yield part
            elif part.visible:
                for each in getattr(part, "objects", ()):
                    yield from visible(each)

        self.page.session.render()
        roots = (self.page._header, self.page._sidebar, self.page._main)
        return [part for root in roots for part in visible(root)]

    def _elements(self):
        def walk(nodes):
            for node in nodes:
                if not isinstance(node, str):
                    yield node
                    yield from walk(node[2])

        for block in self._parts(Block):
            for node in walk(json.loads(block.tree)[1]):
                yield block, node

    def find(self, css_class):
        found = self._elements()
        return [node for _, node in found if css_class in node[1].get("class", "").split()]

    def text(self, css_class=None):
        """The page's text as it is now, or that of the elements of one class."""
        if css_class:
            return " ".join(map(_text_of, self.find(css_class))).strip()
        trees = [json.loads(block.tree)[1] for block in self._parts(Block)]
        return " ".join(_text_of(node) for tree in trees for node in tree)

    def sees(self, text, css_class=None):
        seen = self.settle().text(css_class)
        assert text in seen, seen

    def control(self, name):
        """The block and the attributes of the control with this name, or this button's label."""
        found = self._controls(name) or self.settle()._controls(name)
        assert found, f"there is no {name}: {self.text()}"
        return found[0]

    def _controls(self, name):
        return [
            (block, attributes)
            for block, (tag, attributes, children) in self._elements()
            if attributes.get("data-on") == name or (tag, children) == ("button", [name])
        ]

    def value(self, name):
        return self.control(name)[1]["value"]

    def send(self, name, value=""):
        block, attributes = self.control(name)
        block._handle_msg({"on": attributes["data-on"], "value": value, "count": 0})
        return self

    def press(self, *labels):
        for label in labels:
            self.send(label)
        return self

    def type(self, **texts):
        for name, text in texts.items():
            self.send(name, str(text))
        return self

    def assign(self, **roles):
        for name, role in roles.items():
            self.send(f"role {name}", role)
        return self

    def upload(self, key, name, contents):
        file = {"name": name, "size": len(contents), "data": base64.b64encode(contents).decode()}
        return self.send(f"upload {key}", file)

    def is_disabled(self, label):
        return "disabled" in self.control(label)[1]

    def file_from(self, label):
        self._files.clear()
        self.press(label).settle()
        assert self._files, self.text("wrong")
        return self._files[0]

    def netcdf(self):
        with TemporaryDirectory() as folder:
            path = Path(folder, "download.nc")
            path.write_bytes(self.settle().file_from("Download netCDF"))
            return ax.load(path)

    def csv(self):
        return pd.read_csv(io.BytesIO(self.settle().file_from("Download CSV")))

    def code(self, kind="python"):
        return self.settle().find(f"code-{kind}")[0][1]["value"]

    def run_script(self):
        exec(self.code(), names := {})
        return names["ds"]

    def plots(self):
        """Those that are on the page, by their names."""
        pictures = [each for each in self.settle()._parts(Picture) if not each.is_empty]
        return {each.css_classes[0].removeprefix("plot-"): each.plot for each in pictures}

    def series(self, plot, column="value"):
        """The label and the true values of each line or map of a plot."""
        found = []
        for each in self.plots()[plot].traverse(specs=[hv.Element]):
            with suppress(KeyError):
                if each.get_dimension(column):
                    values = each.dimension_values(column)
                    found += [(each.label, values)] if len(values) else []
        return found

    def shows(self, plot, values, column="value"):
        values = np.sort(np.ravel(values))
        return any(
            len(each) == len(values) and np.allclose(np.sort(each), values, 1e-6, 0, equal_nan=True)
            for _, each in self.series(plot, column)
        )

    def draws(self, plot, values, column="value"):
        assert self.shows(plot, values, column), self.text("status")


def _text_of(node):
    return node if isinstance(node, str) else "".join(map(_text_of, node[2]))
