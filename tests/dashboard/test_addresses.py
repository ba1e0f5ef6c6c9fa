"""What an address restores, what a reset forgets, and how messages are worded."""

import json
from pathlib import Path
from tempfile import gettempdir

import pytest
from dashboard_cases import SMALL, probe
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots
from antxr.dashboard.controls.messages import for_the_page

CHANGED = {
    "explore": {"angle": "10", "electrons": "cold", "pin0": "angle=20"},
    "structure": {"structure": "crossed-dipoles", "n_pieces": "3", "lower": "point"},
    "convergence": {"n_segments": "3"},
    "experiment": {"source": "upload:mine.csv", "gain": "2", "fitted": "no"},
    "published": {"as": "picture"},
    "catalogue": {"entries": "abcdef", "text": "words"},
    "free": {"source": "rod-mu", "part": "imag"},
}


@pytest.mark.parametrize("view", CHANGED)
def test_back_and_reset_leave_nothing_behind(visit, view):
    # Nothing is drawn meanwhile, since the page is never left to settle.
    page = visit(view=view)
    opening, changed = page.page.address(), {"view": view, **CHANGED[view]}
    page.page.return_to(changed | {"convention": "engineering"})
    assert page.page.address() == changed | {"convention": "engineering"}
    page.page.return_to(opening)
    assert page.page.address() == opening
    page.page.return_to(changed)
    if page.press("Reset this view").text("question"):
        page.press("Reset")
    assert page.page.address() == opening


@pytest.mark.slow
def test_an_address_restores_a_free_plot_of_another_views_result(visit):
    page = visit(**SMALL, electron_density="2e11").settle().press("Free plot", "Im")
    for each in (page, visit(**page.settle().page.address())):
        each.draws("free", probe(2e11).impedance.imag, "imag")
    visit(view="free", source="Explore: Spectrum").sees("lacks the inputs", "status")


def test_free_plot_shows_no_earlier_result_in_place_of_a_missing_one(visit, visits):
    page = visit(**SMALL).settle().press("Free plot")
    assert_allclose(page.netcdf().impedance, probe().impedance)
    page.press("Explore").type(radius="3 kHz").settle().press("Free plot")
    page.sees("Explore: Spectrum is not available. radius", "status")
    assert not page.plots()
    assert page.is_disabled("Download netCDF")

    visits.held["solve"] = 0
    page.press("Explore").type(radius="1 cm").press("Warm electrons").until_held()
    page.press("Free plot").sees("You left that view before it had finished", "status")


def test_no_address_reaches_a_file_outside(visit, catalog):
    outside = catalog.folder.with_name("outside.nc")
    ax.save(probe(), outside)
    catalog.add(probe(2e11))
    for path in ("../outside.nc", outside):
        for view, key in {"catalogue": "entries", "free": "source", "experiment": "source"}.items():
            page = visit(view=view, **{key: path})
            page.sees("This catalog has no such", "status")
            assert not page.plots()
    visit(view="experiment", medium="profile", path=outside).sees("synthetic-spectrum", "reading")
    parts = json.dumps([["a", "surface", str(outside), "m"]])
    page = visit(view="structure", parts=parts, ports='[["p","a",""]]', structure=outside)
    page.sees("Upload the surface", "status")


@pytest.mark.parametrize(
    ("refused", "advice"),
    [
        (lambda ds: plots.lines(ds, "sigma"), "On the left, choose one value of a dimension."),
        (plots.parameter_map, "On the left, choose one value of a dimension."),
        (plots.potential_map, "On the left, choose one value of a dimension."),
        (lambda ds: plots.distributions(ds[["impedance"]]), "Choose another kind of plot."),
        (plots.comparison, "holds no residuals."),
    ],
)
def test_the_librarys_advice_is_put_in_the_pages_words(study, refused, advice):
    with pytest.raises(ax.InputError) as caught:
        refused(study)
    assert for_the_page(str(caught.value)).endswith(advice)


def test_a_message_has_no_path_of_the_servers():
    folder, upload = Path("/srv/runs"), Path(gettempdir(), "antxr-a_1b", "bus.stl")
    message = f"Cannot read {upload} or {folder / 'a.nc'}. Search {folder} for it."
    assert (
        for_the_page(message, folder) == "Cannot read bus.stl or a.nc. Search the catalog for it."
    )
