"""Drives the dashboard in Chromium, for the tests and the benchmark."""

import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile
from urllib.parse import urlencode, urlsplit

import numpy as np
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium")
TIMEOUT_MS = 180_000
MARKUP = "<img src=x onerror=console.error(1)><b>bold</b>"

# The lines and dots of one plot that the browser has drawn, by their true values.
_SERIES = """([name, key]) => {
  const found = []
  const holds = (view) => view && (view.el?.classList?.contains(name) || holds(view.parent))
  for (const view of Bokeh.index.all_views()) {
    if (view.model.type != "GlyphRenderer" || !holds(view) || !view.has_finished()) continue
    const source = view.model.data_source
    const column = (key) => Array.from(source.data[key] ?? []).flatMap(
      (item) => ArrayBuffer.isView(item) ? Array.from(item) : [item])
    const [at, value, reason] = ["at", key, "reason"].map(column)
    if (value.length) found.push({ at, value, reason })
  }
  return found
}"""


def serving(*arguments, cwd=None):
    command = [sys.executable, "-m", "antxr", "serve", *map(str, arguments), "--port", "0"]
    return running(command, cwd)


@contextmanager
def running(command, cwd=None):
    """Yields the address that the server prints, and fails if it logs an error."""
    # A file, as a pipe that no one reads would fill, and hold the server up.
    with NamedTemporaryFile() as output:
        with subprocess.Popen(command, stdout=output, stderr=output, cwd=cwd) as server:
            try:
                while not (address := re.search(r"(http://\S+)\n", Path(output.name).read_text())):
                    assert server.poll() is None, Path(output.name).read_text()
                    time.sleep(0.02)
                yield address[1]
            finally:
                server.terminate()
        log = Path(output.name).read_text()
        assert not re.search(r"^(Traceback|[\w.]*(Error|Exception)\b)", log, re.MULTILINE), log


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


class Tab:
    """One visitor. `faults` gathers console errors, and requests off loopback, which it aborts."""

    def __init__(self, browser, width=1366, height=768, poll_ms=20):
        self._poll_ms = poll_ms
        self.page = browser.new_page(viewport={"width": width, "height": height})
        self.page.set_default_timeout(TIMEOUT_MS)
        self.faults = []
        self.page.route(
            lambda url: urlsplit(url).hostname not in ("localhost", "127.0.0.1"), self._abort
        )
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))

    def _abort(self, route):
        self.faults.append(route.request.url)
        route.abort()

    def open(self, address, **query):
        self.page.goto(f"{address}?{urlencode(query)}" if query else address)
        return self

    def type(self, key, text):
        self.fill(f".field-{key} input", text)

    def fill(self, selector, text):
        box = self.page.locator(selector)
        box.fill(text)
        box.press("Enter")

    def choose(self, css_class, label):
        self.page.locator(f".{css_class} select").select_option(label=label)

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def unfold(self, title):
        self.page.locator("summary", has_text=re.compile(f"^{title}")).click()

    def sees(self, text, within="body"):
        self.page.locator(within).get_by_text(text).locator("visible=true").first.wait_for()

    def series(self, plot, column="value"):
        script = f"window.Bokeh?.index ? ({_SERIES})(['plot-{plot}', '{column}']) : []"
        return self.page.evaluate(script)

    def titles(self):
        """Those of the single plots, which are painted and so are no text of the page."""
        models = "Array.from(Bokeh.documents[0].all_models)"
        return self.page.evaluate(f"{models}.filter(m => m.type == 'Title').map(m => m.text)")

    def until(self, condition):
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while time.monotonic() < deadline:
            if result := condition():
                return result
            assert not self.faults
            self.page.wait_for_timeout(self._poll_ms)
        messages = "".join(self.page.locator(".wrong").all_inner_texts())
        raise AssertionError(f"the page never got there: {self.page.url} {messages}")

    def shows(self, plot, values, column="value"):
        """Whether some line, or map, of the plot has just these values."""
        values = np.ravel(values)
        return any(
            len(each["value"]) == len(values)
            and np.allclose(np.array(each["value"], float), values, 1e-6, 0, equal_nan=True)
            for each in self.series(plot, column)
        )

    def draws(self, plot, values):
        self.until(lambda: self.shows(plot, values))

    def fits(self):
        """Whether the plots' side of the page needs no scrolling."""
        return self.page.locator("#main").evaluate(
            "e => e.scrollWidth <= e.clientWidth && e.scrollHeight <= e.clientHeight"
        )

    def upload(self, key, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        self.page.locator(f".upload-{key} input").set_input_files(file)

    def download(self, kind, folder):
        self.press("Share ▾")
        with self.page.expect_download() as download:
            self.press(f"Download {kind}")
        self.page.keyboard.press("Escape")
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path
