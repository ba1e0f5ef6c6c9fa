"""The first stages of every result: the medium's tensor and its characteristic frequencies."""

import numpy as np

from .._inputs.ions import atomic_weight
from .._inputs.media import WARM_ONLY, ColdPlasma, Medium
from .._physics.constants import KELVIN_PER_VOLT
from .._physics.medium import plasma
from .._physics.medium.sheath import debye_length
from .._physics.medium.tensor import anisotropy, resonance_cone_angle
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
    """The stages that add whichever of ε, η and μ were not given, and a plasma's other outputs.

    The first of them gives the tensor, which is all that the antenna's stage needs.
    """
    given = tuple(medium.parameters())
    if isinstance(medium, ColdPlasma):
        tensor = {"epsilon": _COMPLEX, "eta": _COMPLEX, "g": _COMPLEX}
        tensor |= {"mu": _REAL, "resonance_cone_angle": _REAL}
        thermal = tuple(name for name in given if name in WARM_ONLY)
        cold = tuple(name for name in given if name not in thermal)
        lossless = tuple(name for name in cold if "collision" not in name)
        stages = [
            Stage(_plasma_tensor, (*cold, "frequency"), tensor),
            Stage(_frequencies, lossless, dict.fromkeys(CHARACTERISTIC_FREQUENCIES, _REAL)),
        ]
        if thermal:
            inputs = ("electron_density", *thermal)
            stages.append(Stage(_debye_length, inputs, {"debye_length": _REAL}))
        return stages
    outputs = {"eta": Output(np.asarray(medium.epsilon).dtype), "mu": _REAL}
    return [Stage(_tensor, given, {name: outputs[name] for name in outputs if name not in given})]


def tensor_names(medium: Medium | ColdPlasma) -> tuple[str, ...]:
    """The names of the tensor's elements that this medium has."""
    return ("epsilon", "eta", "g") if isinstance(medium, ColdPlasma) else ("epsilon", "eta")


def _tensor(block: Arrays) -> Arrays:
    epsilon = block["epsilon"]
    if "mu" in block:
        return {"eta": -epsilon / block["mu"] ** 2}
    eta = block.get("eta", epsilon)
    return {"eta": eta, "mu": anisotropy(epsilon, eta)}


def ions_of(block: Arrays) -> list[plasma.Ion]:
    """The ions whose fractions the block holds."""
    names = [name for name in block if name.startswith(ION_PREFIX)]
    return [plasma.Ion(atomic_weight(ion_of(name)), block[name]) for name in names]


def electrons_of(block: Arrays) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each electron population's share of the density, and its temperature in K."""
    share, core = block["halo_fraction"], block["electron_temperature"]
    return [(1 - share, core), (share, block.get("halo_temperature", core))]


def _plasma_tensor(block: Arrays) -> Arrays:
    epsilon, eta, g = plasma.permittivity(
        block["frequency"],
        block["electron_density"],
        block["magnetic_field"],
        block["collision_frequency"],
        ions_of(block),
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
        "lower_hybrid_frequency": plasma.lower_hybrid_frequency(electrons, gyro, ions_of(block)),
    }


def _debye_length(block: Arrays) -> Arrays:
    """Every population screens, so their values of 1/λ_D² add."""
    populations = electrons_of(block)
    with np.errstate(all="ignore"):
        inverse = sum(np.where(part == 0, 0.0, part / kelvin) for part, kelvin in populations)
        volts = np.asarray(1 / (inverse * KELVIN_PER_VOLT))
        return {"debye_length": debye_length(block["electron_density"], volts)}
