import os

import pytest
from browser import CHROMIUM, Tab, chromium, serving


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        stop = pytest.fail if os.environ.get("ANTXR_REQUIRE_BROWSER") else pytest.skip
        stop("chromium is not installed, so the dashboard is not tested")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def address(browser, catalog):
    with serving(catalog.folder) as address:
        yield address


@pytest.fixture
def new_tab(browser):
    tabs = []

    def make():
        tabs.append(Tab(browser))
        return tabs[-1]

    yield make
    for tab in tabs:
        tab.page.context.close()
        assert not tab.faults


@pytest.fixture
def tab(new_tab):
    return new_tab()
