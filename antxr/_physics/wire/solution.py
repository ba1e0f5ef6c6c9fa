"""One antenna on one mesh at many points: every result, with its quality flag."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import flags
from ..constants import COMPLEX_NAN
from ..estimates import impedance_errors, is_unconverged
from ..flags import Flag
from . import closed_forms
from .collocation import CollocationKernel
from .direct import DirectSolver, Kernel
from .distributions import distributions
from .fast import solver_for
from .galerkin import GalerkinKernel
from .mesh import Mesh
from .points import Points
from .shapes import Shape

KERNELS: dict[str, Callable[[Mesh], Kernel]] = {
    "collocation": CollocationKernel,
    "galerkin": GalerkinKernel,
}


def solve_points(
    shape: Shape,
    method: str,
    mesh: Mesh,
    points: Points,
    n_samples: int | None,
    make_solver: Callable[[Kernel], DirectSolver] = solver_for,
) -> dict[str, np.ndarray]:
    """The results by name, over the points. Without `n_samples` there are no distributions.

    Where the mesh does not exist, the results that need one are left out.
    """
    results = {}
    if mesh.exists:
        with np.errstate(all="ignore"):
            results = mesh_results(shape, method, mesh, points, n_samples, make_solver)
    return completed_results(shape, method, mesh, points, results)


def completed_results(
    shape: Shape, method: str, mesh: Mesh, points: Points, results: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """The moment method's results with the closed form and the flags; NaN at singular points."""
    with np.errstate(all="ignore"):
        theory = points.impedance(shape, closed_forms.total_charge(shape, points.wires))
        results = {"impedance_theory": theory, **results}
        if mesh.exists:
            results["r_z_real"] = _relative_difference(results["impedance"].real, theory.real)
            results["r_z_imag"] = _relative_difference(results["impedance"].imag, theory.imag)

    singular = points.singular | ~np.isfinite(results.get("impedance", 0))
    if singular.any():
        for name, values in results.items():
            if name != "segment_edge":
                values[singular] = COMPLEX_NAN if np.iscomplexobj(values) else np.nan
    results["electrical_length"] = points.electrical_length
    results["quality_flag"] = _quality_flag(shape, method, mesh, points, singular, results)
    return results


def mesh_results(
    shape: Shape,
    method: str,
    mesh: Mesh,
    points: Points,
    n_samples: int | None,
    make_solver: Callable[[Kernel], DirectSolver] = solver_for,
) -> dict[str, np.ndarray]:
    """What the moment method gives: Z, Galerkin's error estimate, and any distributions."""
    solver = make_solver(KERNELS[method](mesh))
    if n_samples is None:
        results, total_charge = {}, _total_charge(solver, points)
    else:
        charges = solver.charges(points.wires)
        results = distributions(shape, solver, points, charges, n_samples)
        total_charge = charges.sum(axis=1)
    results["impedance"] = impedance = points.impedance(shape, total_charge)
    if method == "galerkin":
        halved = make_solver(GalerkinKernel(halved_mesh(mesh)))
        other = points.impedance(shape, _total_charge(halved, points))
        results |= impedance_errors(impedance, impedance - other)
    return results


def _total_charge(solver: DirectSolver, points: Points) -> np.ndarray:
    """Singular points are not solved. A fit that was stopped early has little else."""
    if not points.singular.any():
        return solver.total_charge(points.wires)
    charge = np.full(len(points.singular), COMPLEX_NAN)
    if not points.singular.all():
        charge[~points.singular] = solver.total_charge(points.wires[~points.singular])
    return charge


def halved_mesh(mesh: Mesh) -> Mesh:
    """The mesh that the error is estimated against: half as fine, where such a mesh exists."""
    if mesh.n_segments > 1:
        coarse = replace(mesh, n_segments=mesh.n_segments // 2)
        # By symmetry a rod's two segments are one, and would agree perfectly with it.
        if coarse.exists and coarse.size < mesh.size:
            return coarse
    return replace(mesh, n_segments=max(32, mesh.n_segments + 1), segmentation="graded")


def _relative_difference(value: np.ndarray, reference: np.ndarray) -> np.ndarray:
    return np.where(reference == 0, np.nan, (value - reference) / reference)


def _quality_flag(
    shape: Shape,
    method: str,
    mesh: Mesh,
    points: Points,
    singular: np.ndarray,
    results: dict[str, np.ndarray],
) -> np.ndarray:
    log_radius = points.wires.equivalent_radius.real
    raised = {
        Flag.thick_wire: log_radius > np.log(flags.THICK_WIRE),
        Flag.not_quasi_static: points.electrical_length > flags.NOT_QUASI_STATIC,
    }
    if mesh.exists and method == "collocation":
        limit = mesh.whole_lengths.min() / flags.SHORT_SEGMENTS
        raised[Flag.short_segments] = log_radius > np.log(limit)
    if "discretization_error" in results:
        raised[Flag.unconverged] = is_unconverged(results)
    if not shape.two_sided:
        with np.errstate(all="ignore"):
            raised[Flag.tilted_plane] = np.abs(points.plane_error()) > flags.TILTED_PLANE
    flag = np.zeros(len(singular), dtype=np.int16)
    for bit, where in raised.items():
        flag[where] |= np.int16(bit)
    flag[singular] = Flag.singular_medium
    return flag if mesh.exists else flag | np.int16(Flag.no_mesh)
