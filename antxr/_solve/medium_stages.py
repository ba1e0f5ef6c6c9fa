"""The calculations that make a result: the medium's tensor first, then the antenna in it."""

from functools import partial

import numpy as np

from .._inputs.antennas import Antenna
from .._inputs.ions import atomic_weight
from .._inputs.media import ColdPlasma, Medium
from .._inputs.methods import Method
from .._physics.medium import plasma
from .._physics.medium.tensor import anisotropy, resonance_cone_angle
from .._physics.wire.points import Inputs, Points
from .._physics.wire.shapes import Shape
from .._physics.wire.solution import solve_points
from .._results.variables import ION_PREFIX, ion_of
from .._sweep.blocks import Arrays, Output, Stage

_REAL, _COMPLEX = Output(float), Output(complex)
CHARACTERISTIC_FREQUENCIES = (
    "lower_hybrid_frequency",
    "gyro_frequency",
    "plasma_frequency",
    "upper_hybrid_frequency",
)


def medium_stages(medium: Medium | ColdPlasma) -> list[Stage]:
    """They add whichever of epsilon, eta and mu were not given, and a plasma's other outputs."""
    given = tuple(medium.parameters())
    if isinstance(medium, ColdPlasma):
        tensor = {"epsilon": _COMPLEX, "eta": _COMPLEX, "g": _COMPLEX}
        tensor |= {"mu": _REAL, "resonance_cone_angle": _REAL}
        lossless = tuple(name for name in given if "collision" not in name)
        return [
            Stage(_plasma_tensor, (*given, "frequency"), tensor),
            Stage(_frequencies, lossless, dict.fromkeys(CHARACTERISTIC_FREQUENCIES, _REAL)),
        ]
    outputs = {"eta": Output(np.asarray(medium.epsilon).dtype), "mu": _REAL}
    return [Stage(_tensor, given, {name: outputs[name] for name in outputs if name not in given})]


def tensor_names(medium: Medium | ColdPlasma) -> tuple[str, ...]:
    return ("epsilon", "eta", "g") if isinstance(medium, ColdPlasma) else ("epsilon", "eta")


def _tensor(block: Arrays) -> Arrays:
    epsilon = block["epsilon"]
    if "mu" in block:
        return {"eta": -epsilon / block["mu"] ** 2}
    eta = block.get("eta", epsilon)
    return {"eta": eta, "mu": anisotropy(epsilon, eta)}


def _ions(block: Arrays) -> list[plasma.Ion]:
    names = [name for name in block if name.startswith(ION_PREFIX)]
    return [plasma.Ion(atomic_weight(ion_of(name)), block[name]) for name in names]


def _plasma_tensor(block: Arrays) -> Arrays:
    epsilon, eta, g = plasma.permittivity(
        block["frequency"],
        block["electron_density"],
        block["magnetic_field"],
        block["collision_frequency"],
        _ions(block),
        block["ion_collision_frequency"],
    )
    return {
        "epsilon": epsilon,
        "eta": eta,
        "g": g,
        "mu": anisotropy(epsilon, eta),
        "resonance_cone_angle": resonance_cone_angle(epsilon, eta),
    }


def _frequencies(block: Arrays) -> Arrays:
    electrons = plasma.plasma_frequency(block["electron_density"])
    gyro = plasma.gyro_frequency(block["magnetic_field"])
    return {
        "plasma_frequency": electrons,
        "gyro_frequency": gyro,
        "upper_hybrid_frequency": np.sqrt(electrons**2 + gyro**2),
        "lower_hybrid_frequency": plasma.lower_hybrid_frequency(electrons, gyro, _ions(block)),
    }


def antenna_stage(
    antenna: Antenna,
    medium: Medium | ColdPlasma,
    method: Method,
    n_samples: int | None,
    z_dimension: str,
) -> Stage:
    """Without `n_samples`, only the outputs about the impedance."""
    outputs = {
        "impedance": _COMPLEX,
        "impedance_theory": _COMPLEX,
        "r_z_real": _REAL,
        "r_z_imag": _REAL,
        **({"discretization_error": _REAL} if method.kind == "galerkin" else {}),
        "electrical_length": _REAL,
        "quality_flag": Output(np.int16),
    }
    most_segments = int(np.max(method.n_segments))
    if n_samples is not None:
        along_z = Output(complex, z_dimension, n_samples)
        outputs |= {
            "charge": _COMPLEX,
            "r_phi_real": _REAL,
            "r_phi_imag": _REAL,
            "condition_number": _REAL,
            "sigma": along_z,
            **({"sigma_theory": along_z} if antenna.shape.is_rod else {}),
            "potential": along_z,
            "current": along_z,
            "segment_sigma": Output(complex, "segment", most_segments),
            "segment_edge": Output(float, "edge", most_segments + 1),
        }
    mesh = ("n_segments", "segmentation")
    return Stage(
        partial(_antenna, antenna.shape, antenna.length_name, method.kind, n_samples),
        (*antenna.parameter_names(), *tensor_names(medium), *mesh, "voltage", "frequency"),
        outputs,
        constant_in_block=mesh if antenna.shape.is_rod else (*mesh, "gap", antenna.length_name),
        # Fewer points of a large matrix at a time, so that progress is still reported.
        block_points=min(Stage.block_points, 2**28 // most_segments**2),
    )


def _antenna(
    shape: Shape, length_name: str, method: str, n_samples: int | None, block: Arrays
) -> Arrays:
    gap = 0.0 if shape.is_rod else (block["gap"] / block[length_name]).item()
    mesh = shape.mesh(block["n_segments"].item(), block["segmentation"].item(), gap)
    return solve_points(shape, method, mesh, points_of(block, length_name), n_samples)


def points_of(block: Arrays, length_name: str) -> Points:
    values = {"g": np.zeros(()), **block, "length": block[length_name]}
    return Points.of(Inputs(*(values[name] for name in Inputs._fields)))
