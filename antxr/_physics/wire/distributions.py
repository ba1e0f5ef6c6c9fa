"""Charge, potential and current along the antenna, from the segment charges."""

import numpy as np

from . import closed_forms
from .direct import DirectSolver
from .mesh import Mesh
from .points import Points
from .shapes import Shape


def distributions(
    shape: Shape, solver: DirectSolver, points: Points, charges: np.ndarray, n_samples: int
) -> dict[str, np.ndarray]:
    """Every result beyond the impedance, in SI, over (point) or (point, sample).

    σ is a segment's charge over its surface. The current is I(z) = −iω ∫ λ dz′ from z to the tip.
    r_Φ is the rms error of the potential, the paper's (30). Each is worked out for z ≥ 0 and
    mirrored.
    """
    mesh = solver.mesh
    samples = shape.samples(n_samples)
    z = samples[samples >= 0]
    n_mirrored = n_samples - len(z)

    def whole(half: np.ndarray, sign: int) -> np.ndarray:
        result = np.empty((len(half), n_samples), dtype=half.dtype)
        result[:, n_mirrored:] = half
        np.multiply(half[:, ::-1][:, :n_mirrored], sign, out=result[:, :n_mirrored])
        return result

    coulombs = (points.charge_unit(shape) * points.voltage)[:, None]
    per_area = coulombs / (2 * np.pi * points.radius * points.length)[:, None]
    segment_sigma = per_area * charges / mesh.lengths
    segment = mesh.locate(z)
    on_conductor = segment >= 0

    target = shape.potential * points.voltage[:, None]
    potential = target * solver.potential(points.wires, charges, z)
    # (30), where a sample with a mirror image counts twice.
    weights = on_conductor * (1.0 + (shape.two_sided & (z > 0)))
    weights /= weights.sum()
    deviation, reference = potential - target, np.abs(target[:, 0])

    segment_current = -1j * points.omega[:, None] * coulombs * charges
    current = whole(_beyond(mesh, segment_current, z), -mesh.parity)
    if shape.is_rod:
        current[:, :n_mirrored] += 2 * segment_current.sum(axis=1, keepdims=True)

    # A monopole's matrix already holds its image, so it has no even part.
    parities = (1, -1) if shape.two_sided else (-1,)
    capacitance = points.capacitance(shape, charges.sum(axis=1))
    results = {
        "power": points.omega * capacitance.imag * np.abs(points.voltage) ** 2 / 2,
        "charge": shape.charge * coulombs[:, 0] * charges.sum(axis=1),
        "r_phi_real": np.sqrt(deviation.real**2 @ weights) / reference,
        "r_phi_imag": np.sqrt(deviation.imag**2 @ weights) / reference,
        "condition_number": solver.condition_number(points.wires, parities),
        "sigma": whole(segment_sigma[:, segment] * on_conductor, mesh.parity),
        "potential": whole(potential, mesh.parity),
        "current": current,
        "segment_sigma": mesh.unfold(segment_sigma),
        "segment_edge": points.length[:, None] * mesh.whole_edges,
    }
    if shape.is_rod:
        results["sigma_theory"] = whole(per_area * closed_forms.rod_line_charge(points.wires, z), 1)
    else:
        results["effective_length"] = effective_length(shape, mesh, points, charges)
    return results


def effective_length(shape: Shape, mesh: Mesh, points: Points, charges: np.ndarray) -> np.ndarray:
    """∫I dz over the current at the terminals of a dipole or a monopole, in metres."""
    # ∫I dz is −iω times the dipole moment, as the terminals' current is −iω times their charge.
    moment = points.charge_unit(shape) * points.length * (charges @ mesh.midpoints)
    return (2 if shape.two_sided else 1) * moment / points.capacitance(shape, charges.sum(axis=1))


def _beyond(mesh: Mesh, amounts: np.ndarray, z: np.ndarray) -> np.ndarray:
    """How much lies between each z and the tip, of amounts spread evenly over the segments."""
    segment = mesh.locate(z).clip(min=0)
    passed = ((z - mesh.edges[segment]) / mesh.lengths[segment]).clip(min=0)
    from_start = np.cumsum(amounts[:, ::-1], axis=1)[:, ::-1]
    return from_start[:, segment] - amounts[:, segment] * passed
