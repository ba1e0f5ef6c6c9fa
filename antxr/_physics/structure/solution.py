"""Solves one structure on one mesh at many points, for every result and its quality flag."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from .. import flags
from ..constants import COMPLEX_NAN, SPEED_OF_LIGHT
from ..estimates import impedance_errors, is_unconverged
from ..flags import Flag
from ..medium.tensor import equivalent_medium
from ..memory import batches
from .body_sheath import crowding_error
from .kernel import Direction
from .mesh import Mesh
from .ports import Points, Solved, solve_each, solve_ports
from .responses import DirectBodies, bodies_for
from .wires import medium_along

Arrays = Mapping[str, np.ndarray]
"""The inputs by name, in SI and degrees, each with one value for every point."""
MakeBodies = Callable[[Mesh, Direction, bool], DirectBodies]

# A mutual impedance or an effective length can vanish by symmetry. Its error is then taken
# relative to this share of the self impedances, or of the structure's size.
_FAINT_AMONG_WIRES, _FAINT_AMONG_BODIES, _SHORT = 1e-4, 1e-2, 0.05
# A negative resistance under this share of |Z| is rounding, and is set to zero.
_ROUNDING = 1e-12


def solve_points(
    mesh: Mesh,
    incidence: np.ndarray,
    given: Arrays,
    all_outputs: bool,
    make_bodies: MakeBodies = bodies_for,
) -> dict[str, np.ndarray]:
    """Solves on the mesh and on its halved one, and checks the model's limits.

    Args:
        mesh: The mesh. With `all_outputs`, it must be the one for every point's field direction.
        incidence: A matrix (conductor, port), with +1 and −1 at each port's two conductors.
        given: The inputs at each point.
        all_outputs: Whether to add the power, the capacitance matrix and the charge density.
        make_bodies: Chooses between direct and interpolated solves for the bodies.

    Returns:
        The results by their names in a Dataset, with the points first. If the mesh does not exist,
        there are only `electrical_length` and `quality_flag`.
    """
    with np.errstate(all="ignore"):
        singular, thick, electrical_length = _limits(mesh, given)
        results = {}
        if mesh.exists:
            solved = _solved(mesh, incidence, given, singular, all_outputs, make_bodies)
            halved = _solved(mesh.halved, incidence, given, singular, False, make_bodies)
            results = _results(mesh, solved, given, all_outputs)
            results |= _errors(mesh, incidence, given, solved, halved)
            crowding = crowding_error(mesh, given["epsilon"], given["eta"], given["sheath"])
            singular = ~np.isfinite(results["impedance"]).all(axis=1)
    flag = np.where(thick, Flag.thick_wire.value, 0)
    flag[electrical_length > flags.NOT_QUASI_STATIC] |= Flag.not_quasi_static.value
    if mesh.exists:
        flag[is_unconverged(results)] |= Flag.unconverged.value
        flag[crowding > flags.CROWDED_SHEATH] |= Flag.crowded_sheath.value
    flag[singular] = Flag.singular_medium
    flag |= 0 if mesh.exists else Flag.no_mesh.value
    return results | {"electrical_length": electrical_length, "quality_flag": flag}


def impedance_matrix(mesh: Mesh, incidence: np.ndarray, given: Arrays) -> np.ndarray:
    """Returns only the impedances, in ohms with shape (point, port, port), from one mesh."""
    with np.errstate(all="ignore"):
        singular = _limits(mesh, given)[0]
        return _solved(mesh, incidence, given, singular, False, bodies_for).impedance_matrix


def _directions(given: Arrays, wanted: np.ndarray) -> Iterator[tuple[Direction, np.ndarray]]:
    """Yields each distinct field direction, with the indices of the wanted points that have it."""
    points = np.flatnonzero(wanted)
    keys, which = np.unique((given["angle"] + 1j * given["azimuth"])[points], return_inverse=True)
    groups = np.split(points[np.argsort(which, kind="stable")], np.cumsum(np.bincount(which)))
    return zip([(key.real, key.imag) for key in keys.tolist()], groups, strict=False)


def _limits(mesh: Mesh, given: Arrays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns where the medium is singular, where a wire is thick, and the electrical length."""
    epsilon, eta, geometry = given["epsilon"], given["eta"], mesh.geometry
    known = np.isfinite(given["angle"] + given["azimuth"] + given["sheath"])
    singular = equivalent_medium(epsilon, eta, np.zeros(())).singular | ~known
    singular |= np.isnan(given["sheath_resistance"] + given["shunt_capacitance"])
    # A sheath that reaches another conductor is no thin coat on its wire.
    thick = given["sheath"] > (geometry.clearance if given["sheath"].any() else np.inf)
    square = np.abs(epsilon) + np.abs(given["g"])
    for direction, points in _directions(given, known):
        for _, piece in geometry.pieces:
            medium = medium_along(piece, direction, epsilon[points], eta[points])
            radius = np.abs(medium.radius_scale) * (piece.radius + given["sheath"][points])
            singular[points] |= medium.singular
            thick[points] |= radius > flags.THICK_WIRE * piece.wire_length
            square[points] = np.maximum(square[points], np.abs(medium.q))
    # A body has currents in every direction, but only over its own size.
    path = np.maximum(
        geometry.half_span * np.sqrt(square), geometry.bodies_half_span * np.sqrt(np.abs(eta))
    )
    return singular, thick, 2 * np.pi * given["frequency"] / SPEED_OF_LIGHT * path


def _solved(
    mesh: Mesh,
    incidence: np.ndarray,
    given: Arrays,
    singular: np.ndarray,
    with_charges: bool,
    make_bodies: MakeBodies,
) -> Solved:
    """Solves each direction's points in batches, and leaves NaN at the singular ones."""
    points = Points(
        epsilon=given["epsilon"].astype(complex),
        eta=given["eta"].astype(complex),
        omega=2 * np.pi * given["frequency"],
        **{name: given[name] for name in ("sheath", "sheath_resistance", "shunt_capacitance")},
    )
    n_conductors, n_ports = incidence.shape
    n_charges = mesh.n_elements if with_charges else 0
    shapes = (n_ports, n_ports), (n_ports, 3), (n_conductors, n_conductors), (n_ports, n_charges)
    whole = Solved(*(np.full((len(points), *shape), COMPLEX_NAN) for shape in shapes))
    for direction, chosen in _directions(given, ~singular):
        bodies = make_bodies(mesh.facing(direction), direction, with_charges)
        for batch in batches(len(chosen), len(mesh.unknown_conductors) ** 2 + n_ports * n_charges):
            some = solve_ports(bodies, incidence, points[chosen[batch]])
            for target, values in zip(whole, some, strict=True):
                target[chosen[batch]] = values[..., : target.shape[-1]]
    return whole


def _results(mesh: Mesh, solved: Solved, given: Arrays, all_outputs: bool) -> dict[str, np.ndarray]:
    matrix, own = solved.impedance_matrix, np.arange(solved.impedance_matrix.shape[1])
    impedance = matrix[:, own, own]
    impedance.real[(impedance.real <= 0) & (-impedance.real < _ROUNDING * np.abs(impedance))] = 0
    matrix[:, own, own] = impedance
    results = {
        "impedance": impedance,
        "impedance_matrix": matrix,
        "effective_length": solved.effective_length,
    }
    if all_outputs:
        voltage = given["voltage"][:, None]
        charge = 1j * voltage / (2 * np.pi * given["frequency"][:, None] * impedance)
        results |= {
            "power": np.abs(voltage) ** 2 * (1 / impedance).real / 2,
            "capacitance_matrix": solved.capacitance_matrix,
            "element_sigma": solved.element_charges * charge[..., None] * (1 / mesh.element_areas),
        }
    return results


def _errors(
    mesh: Mesh, incidence: np.ndarray, given: Arrays, solved: Solved, halved: Solved
) -> dict[str, np.ndarray]:
    """Estimates the largest relative error of an impedance or effective length, and of a Re Z."""
    own = np.diagonal(solved.impedance_matrix, axis1=1, axis2=2)
    faint = _FAINT_AMONG_BODIES if len(mesh.bodies) else _FAINT_AMONG_WIRES
    floor = faint * np.sqrt(np.abs(own[:, :, None] * own[:, None, :]))
    change = np.abs(solved.impedance_matrix - halved.impedance_matrix)
    error = (change / np.maximum(np.abs(solved.impedance_matrix), floor)).max(axis=(1, 2))
    length = np.linalg.norm(solved.effective_length, axis=2)
    change = np.linalg.norm(solved.effective_length - halved.effective_length, axis=2)
    shortest = np.full(length.shape[1], _SHORT * mesh.geometry.half_span)
    if mesh.geometry.imported:
        # Against infinity, h is the place of the centre of charge, and may lie at the origin.
        # Patches lack a body's symmetry, so they find that place only to a share of its size.
        shortest[incidence.sum(axis=0) != 0] = mesh.geometry.half_span
    error = np.maximum(error, (change / np.maximum(length, shortest)).max(axis=1))
    # A passive medium has no negative resistance, so one is wrong by at least its whole size.
    least = (own.real < 0).any(axis=1).astype(float)
    if mesh.geometry.imported:
        least = np.maximum(least, _error_of_patches(mesh, incidence, solved))
    error = np.maximum(error, least)

    change = own - np.diagonal(halved.impedance_matrix, axis1=1, axis2=2)
    if len(mesh.bodies) > 1:
        # Resonance cones bounce between bodies, and a mesh that misses them errs in any phase.
        is_hyperbolic = given["epsilon"].real * given["eta"].real < 0
        change[is_hyperbolic] = (error[:, None] * np.abs(own))[is_hyperbolic]
    of_resistance = impedance_errors(own, change)["resistance_error"].max(axis=1)
    # Im Z is given the whole error, since the patches' share of it has no phase.
    of_reactance = impedance_errors(own, 1j * error[:, None] * np.abs(own))["reactance_error"]
    return {
        "discretization_error": error,
        "resistance_error": np.maximum(of_resistance, least),
        "reactance_error": of_reactance.max(axis=1),
    }


def _error_of_patches(mesh: Mesh, incidence: np.ndarray, solved: Solved) -> np.ndarray:
    """Returns a least error at each point, since two sets of patches can agree by chance.

    It is each conductor's error in vacuum, from its residual, times the share of a port's
    elastance (inverse capacitance) that is that conductor's own.
    """
    facets, errors = mesh.basis.facets, np.zeros(len(incidence))
    errors[facets["conductor"]] = facets["vacuum_error"]
    elastance = solve_each(solved.capacitance_matrix, np.eye(len(incidence)))
    own = np.abs(np.diagonal(elastance, axis1=1, axis2=2))[:, :, None] * np.abs(incidence)
    of_ports = np.abs(np.einsum("ap,nab,bp->np", incidence, elastance, incidence))
    # Between conductors that are close, the port's elastance is less than either one's own.
    shares = own / np.maximum(of_ports, own.sum(axis=1))[:, None]
    return (errors @ shares).max(axis=1)
