"""`to_real`, hvPlot's explorer, and the manual's page on them in a real notebook."""

import re
import tracemalloc

import dask.array
import holoviews as hv
import hvplot.ui
import hvplot.xarray
import nbformat
import numpy as np
import panel as pn
import pytest
import xarray as xr
from helpers import ROOT
from nbclient import NotebookClient
from numpy.testing import assert_allclose

import antxr as ax
from antxr import plots


def curves(plot):
    frame = plot[plot._initial_key()] if isinstance(plot, hv.DynamicMap) else plot
    return frame.traverse(specs=[hv.Curve])


def test_to_real_gives_four_labelled_parts(study):
    parts, sigma = ax.to_real(study.sigma), study.sigma.values
    assert dict(parts.sizes) == dict(study.sigma.sizes)
    assert_allclose(parts["real"] + 1j * parts["imag"], sigma)
    assert_allclose(parts["magnitude"] * np.exp(1j * np.radians(parts["phase"])), sigma, 1e-12)
    assert np.isnan(sigma).any()
    assert (parts["imag"].isnull() == np.isnan(sigma)).all()
    assert [each.units for each in parts.values()] == ["C m-2"] * 3 + ["degree"]
    assert parts["phase"].long_name == "phase of surface charge density"
    assert parts.epsilon.values.tolist() == ["1", "2+0.1j"]
    assert ax.to_real(study.segment_sigma).segment.values.tolist() == list(range(7))


def test_to_real_stays_lazy_and_synthetic(spectrum):
    parts = ax.to_real(spectrum.impedance.assign_attrs(synthetic="true").chunk())
    assert all(each.chunks and each.synthetic == "true" for each in parts.values())
    assert (
        ax.to_real(spectrum.impedance.expand_dims("a").stack(b=["a", "frequency"])).sizes["b"] == 4
    )
    with pytest.raises(ax.InputError, match="Pick one variable"):
        ax.to_real(spectrum)
    with pytest.raises(ax.InputError, match="named 'phase'"):
        ax.to_real(spectrum.impedance.assign_coords(phase=1))


def test_hvplot_takes_the_frequency_as_its_axis_unasked(spectrum):
    (curve,) = curves(ax.to_real(spectrum.impedance)["imag"].hvplot.line())
    assert_allclose(curve.array(), np.transpose([spectrum.frequency, spectrum.impedance.imag]))


def test_the_explorer_draws_each_part_with_its_unit_and_gives_its_code(study):
    explorer = plots.explorer(study, "sigma")
    explorer.param.update(part="phase", by=["eta"])
    assert set(explorer.groupby) == {"epsilon", "n_segments", "segmentation"}
    for plot in (explorer.hvplot(), eval(explorer.code, {"ax": ax, "ds": study})):
        plot = plot.objects[0].object if isinstance(plot, pn.layout.Panel) else plot
        drawn = curves(plot.select(epsilon="1", n_segments=3, segmentation="uniform"))
        assert drawn[0].vdims[0].pprint_label == "phase of surface charge density (degree)"
        expected = study.sigma.isel(epsilon=0, n_segments=0, segmentation=0)
        assert_allclose([each["phase"] for each in drawn], np.angle(expected, deg=True))
    explorer.param.update(by=[], kind="quadmesh", y="n_segments")
    assert not explorer._alert.visible
    assert pn.panel(explorer).get_root()


def test_the_explorer_takes_one_dimension_and_real_variables(spectrum):
    (curve,) = curves(plots.explorer(spectrum, "electrical_length").hvplot())
    assert curve.vdims[0].label == "electrical length"
    assert_allclose(curve["real"], spectrum.electrical_length)
    with pytest.raises(ax.InputError, match="single value"):
        plots.explorer(spectrum.isel(frequency=0))


@pytest.mark.parametrize("name", ["_plot", "_toggle_controls"])
def test_the_explorer_says_so_if_hvplot_loses_a_private_name(spectrum, monkeypatch, name):
    monkeypatch.delattr(hvplot.ui.hvPlotExplorer, name)
    with pytest.raises(ax.InputError, match=f"needs {name}, which the explorer of hvPlot"):
        plots.explorer(spectrum)


def test_the_explorer_thins_or_refuses_what_would_exhaust_memory():
    def values(block_info):
        return np.ones(block_info[None]["chunk-shape"], complex)

    lazy = dask.array.map_blocks(values, chunks=[(10,) * 20, (100_000,)], dtype=complex)
    ds = xr.Dataset({"impedance": (("angle", "frequency"), lazy)})
    tracemalloc.start()
    explorer = plots.explorer(ds)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < lazy.nbytes / 2
    assert re.search("one point in 2. along frequency", explorer.labels.title)
    explorer.by = ["angle"]
    assert "200 lines" in explorer._alert.object
    explorer.param.update(by=[], kind="heatmap")
    assert "marks" in explorer._alert.object


@pytest.mark.slow
def test_the_manuals_page_runs_in_a_notebook(tmp_path):
    page = (ROOT / "docs/xarray-hvplot.md").read_text()
    blocks = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, blocks)))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = {
        cell.source: output.data["text/html"]
        for cell in notebook.cells
        for output in cell.outputs
        if output.output_type == "execute_result" and "text/html" in output.data
    }
    printed = [each.text for cell in notebook.cells for each in cell.outputs if "text" in each]
    assert all("ValidityWarning" in each for each in printed), printed
    for call, drawn in {
        ".hvplot.line(": "magnitude of impedance (ohm)",
        ".hvplot.quadmesh(": "surface charge density",
        "plots.explorer(": "real part of surface charge density",
        "plots.structure(": "DEGREES_PER_PIXEL",  # in the script that turns the picture
    }.items():
        assert any(call in source and drawn in html for source, html in shown.items()), call
