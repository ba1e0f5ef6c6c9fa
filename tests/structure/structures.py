"""What the tests of structures share."""

import json
from pathlib import Path

import numpy as np

import antxr as ax
from antxr._inputs.parts import PARTS

CASES = json.loads(Path(__file__).with_name("reference.json").read_text())
VACUUM = ax.Medium()
HYPERBOLIC = ax.Medium(2, -3)


def structure_of(case):
    conductors = {
        name: [
            PARTS[part["type"]](**{k: v for k, v in part.items() if k != "type"}) for part in parts
        ]
        for name, parts in case["conductors"].items()
    }
    options = {name: case[name] for name in ("angle", "azimuth", "sheath") if name in case}
    return ax.Structure(conductors, case["ports"], **options)


def medium_of(case):
    return ax.Medium(complex(*case["epsilon"]), complex(*case["eta"]))


def error_of(case, ds):
    """The largest relative one, in the matrix and in the effective lengths."""
    errors = np.abs(ds.impedance_matrix.values / (np.array(case["impedance_matrix"]) @ [1, 1j]) - 1)
    if "effective_length" not in case:
        return errors.max()
    lengths = np.array(case["effective_length"]) @ [1, 1j]
    change = np.linalg.norm(ds.effective_length.values - lengths, axis=-1)
    return max(errors.max(), (change / np.linalg.norm(lengths, axis=-1)).max())


def solved(structure, medium=VACUUM, frequency=1e6, *, outputs="impedance", **mesh):
    return ax.solve(structure, medium, frequency, method=ax.Galerkin(**mesh), outputs=outputs)


def alone(*parts, **options):
    return ax.Structure({"body": list(parts)}, {"feed": ("body", None)}, **options)


def capacitance(ds):
    """Over 4π ε0."""
    return 1j / (2 * np.pi * ds.frequency * ds.impedance).values / (4 * np.pi * 8.8541878188e-12)


def cubesat(**options):
    conductors = {
        "probe": ax.Wire([(0.0575, 0, 0), (1.25, 0, 0)], "7.5 mm"),
        "bus": ax.Box((0.1, 0.1, 0.3)),
    }
    return ax.Structure(
        conductors, {"feed": ("probe", "bus")}, **{"angle": 50, "azimuth": 20} | options
    )
