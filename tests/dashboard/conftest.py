from functools import partial

import pytest
from visit import Visits

import antxr as ax


@pytest.fixture
def catalog(tmp_path):
    return ax.Catalog(tmp_path / "catalog")


@pytest.fixture
def visits(monkeypatch):
    made = Visits(monkeypatch)
    yield made
    made.close()


@pytest.fixture
def visit(visits, catalog):
    """Opens the page, without a browser, at the address with these arguments."""
    return partial(visits.open, catalog)
