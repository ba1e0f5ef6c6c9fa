"""Solves a case with antxr at its defaults, and judges each point against a reference.

An error is relative to the output itself, unless that can vanish. It is then relative to no less
than the floors below, which are those that the manual states.
"""

from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.constants import e

import antxr as ax

from .cases import drawn_case
from .quadrature import straight_antenna

OUTPUTS = ("Re Z", "Im Z", "noise", "effective length", "mutual impedance")
WRONG = 0.05
"""No point without a flag may be further off than this."""
_UNCONVERGED = 32
# As shares of |Z|, of the self impedances, and of the antenna's half span.
_LEAST_RESISTANCE, _LEAST_REACTANCE, _FAINT, _SHORT = 1e-9, 0.2, 0.01, 0.05
# The quadrature's own error, which is about the square of its step in ln k⊥.
_QUADRATURE_ERROR = 2e-3
# A twin's facets and sampled wet area make it another body by about this, whatever its mesh.
_TWIN_ERROR = 2e-3
_DOUBTFUL_TWIN = 0.01
_FINE_STRUCTURE = {"n_segments": 48, "n_panels": 1400}


def solved(case, **options):
    return ax.solve(case.antenna(), case.medium(), case.frequency, n_samples=2, **options)


def judged_points(seed, number):
    """A row for each point of one case, with each output's error, estimate and reference's doubt.

    A point beyond the limits of the model itself has only its flag.
    """
    case = drawn_case(seed, number)
    ds = solved(case)
    names = {"case": number, "regime": case.regime, "group": case.group, "shape": case.shape}
    points = pd.DataFrame(names | {"flag": ds.quality_flag.values, "breaks a law": False})
    points[[name + part for name in OUTPUTS for part in ("", " estimate", " doubt")]] = np.nan
    inside = ds.quality_flag.values & ~_UNCONVERGED == 0
    if not inside.any():
        return points
    case, ds = case._replace(frequency=case.frequency[inside]), ds.isel(frequency=inside)
    reference, doubts = _of_structure(case) if case.twin else _of_straight_antenna(case, ds)
    estimates = _estimates(ds)
    for name, errors in _distances(case, _outputs(ds), reference).items():
        points.loc[inside, name] = errors
        points.loc[inside, f"{name} estimate"] = estimates[name]
        points.loc[inside, f"{name} doubt"] = doubts[name]
    points.loc[inside, "breaks a law"] = _breaks_a_law(case, ds)
    return points


def summary(points, outputs=OUTPUTS):
    """The figures of one row of the table, over these outputs.

    An error is covered if it is within twice the estimate, plus the reference's own doubt. That is
    asked of every point inside the model's limits, `unconverged` or not.
    """
    errors, estimates, doubts = (
        points[[name + part for name in outputs]].set_axis(outputs, axis=1)
        for part in ("", " estimate", " doubt")
    )
    is_unflagged, is_checked = points["flag"] == 0, doubts.max(axis=1) <= WRONG / 2
    worst = errors.max(axis=1)[is_unflagged & is_checked]
    is_covered = ~(errors > 2 * estimates + doubts).any(axis=1)
    released_flags = points.get("released flag", points["flag"] * np.nan)
    return {
        "points": len(points),
        "flagged": (~is_unflagged).mean(),
        "flagged in the release": np.sign(released_flags).mean(),
        "unchecked": (is_unflagged & ~is_checked).sum(),
        "median": worst.median(),
        "worst": worst.max(),
        "covered": is_covered[is_checked].mean(),
        "broken laws": (points["breaks a law"] & is_unflagged).sum(),
    }


def _of_straight_antenna(case, ds):
    """By quadrature, which is repeated on shifted grids wherever it disagrees with the result.

    It samples k∥, and is a few per cent off if a node falls on the turning point of a wave. So the
    median of five grids then stands, whether that is nearer to the result or not.
    """
    reference, doubts = _by_quadrature(case, shift=0)
    distances = _distances(case, _outputs(ds), reference)
    disputed = np.max(list(distances.values()), axis=0) > WRONG / 2
    disputed &= ds.quality_flag.values == 0
    if disputed.any() and case.plasma["magnetic_field"] and "voltage_noise" in ds:
        again = case._replace(frequency=case.frequency[disputed])
        others = [_by_quadrature(again, shift)[0] for shift in (0.2, 0.4, 0.6, 0.8)]
        for name, values in reference.items():
            five = np.array([values[disputed], *(each[name] for each in others)])
            values.real[disputed] = np.median(five.real, axis=0)
            if np.iscomplexobj(values):
                values.imag[disputed] = np.median(five.imag, axis=0)
    return reference, doubts


def _by_quadrature(case, shift):
    fine, coarse = straight_antenna(case.shape, case.arguments, case.plasma, case.frequency, shift)
    for each in (fine, coarse):
        each["impedance_matrix"] = each.pop("impedance")[:, None, None]
        each["effective_length"] = each["effective_length"][:, None, None]
        if case.shape == "Rod":
            del each["effective_length"]
        if "electron_temperature" not in case.plasma:
            del each["voltage_noise"]
    changes = _distances(case, coarse, fine)
    return fine, {name: change + _QUADRATURE_ERROR for name, change in changes.items()}


def _of_structure(case):
    """Its twin on a finer mesh, with each point solved directly and none interpolated.

    Simple parts converge slowly across a narrow gap. Where the twin has not converged, the
    structure's own description on that finer mesh stands in, if it has done better.
    """
    ds = _finely(case._replace(arguments=case.arguments | {"conductors": case.twin}))
    if (is_doubtful := ds.discretization_error > _DOUBTFUL_TWIN).any():
        own = _finely(case)
        ds = own.where(is_doubtful & (own.discretization_error < ds.discretization_error), ds)
    return _outputs(ds), {name: each + _TWIN_ERROR for name, each in _estimates(ds).items()}


def _finely(case):
    with patch("antxr._physics.structure.responses._LARGEST_NODE", 0):
        return solved(case, method=ax.Galerkin(**_FINE_STRUCTURE), outputs="impedance")


def _outputs(ds):
    """The outputs as arrays over (point), (point, port, port) and (point, port, axis)."""
    count = ds.sizes["frequency"]
    matrix = ds.get("impedance_matrix", ds.impedance).transpose("frequency", ...).values
    n_ports = ds.sizes.get("open_port", 1)
    result = {"impedance_matrix": matrix.reshape(count, n_ports, n_ports)}
    if "effective_length" in ds:
        lengths = ds.effective_length.transpose("frequency", ...).values
        result["effective_length"] = lengths.reshape(count, n_ports, -1)
    if "voltage_noise" in ds:
        result["voltage_noise"] = ds.voltage_noise.values
    return result


def _estimates(ds):
    """What a result says of its own error, for each output."""
    whole = ds.discretization_error.values
    own = np.diagonal(_outputs(ds)["impedance_matrix"], axis1=1, axis2=2)
    return {
        "Re Z": ds.resistance_error.values,
        "Im Z": whole * (abs(own) / _reactance(own)).max(axis=1),
        "noise": ds.get("noise_error", ds.resistance_error).values,
        "effective length": whole,
        "mutual impedance": whole,
    }


def _reactance(impedance):
    return np.maximum(abs(impedance.imag), _LEAST_REACTANCE * abs(impedance))


def _distances(case, found, reference):
    """The relative distance of each output from the reference, at the worst of the ports."""
    matrix = reference["impedance_matrix"]
    change = found["impedance_matrix"] - matrix
    own, own_change = (np.diagonal(each, axis1=1, axis2=2) for each in (matrix, change))
    least_resistance = _LEAST_RESISTANCE * abs(own)
    result = {
        "Re Z": (abs(own_change.real) / np.maximum(abs(own.real), least_resistance)).max(axis=1),
        "Im Z": (abs(own_change.imag) / _reactance(own)).max(axis=1),
    }
    if "voltage_noise" in reference:
        hottest = case.plasma.get("halo_temperature", case.plasma["electron_temperature"])
        noise = np.maximum(reference["voltage_noise"], 4 * e * hottest * least_resistance[:, 0])
        result["noise"] = abs(found["voltage_noise"] - reference["voltage_noise"]) / noise
    if "effective_length" in reference:
        least = _SHORT * case.antenna().geometry.half_span if case.twin else 0
        length = np.maximum(np.linalg.norm(reference["effective_length"], axis=2), least)
        moved = np.linalg.norm(found["effective_length"] - reference["effective_length"], axis=2)
        result["effective length"] = (moved / length).max(axis=1)
    if own.shape[1] > 1:
        mutual = np.maximum(abs(matrix[:, 0, 1]), _FAINT * np.sqrt(abs(own.prod(axis=1))))
        result["mutual impedance"] = abs(change[:, 0, 1]) / mutual
    return result


def _breaks_a_law(case, ds):
    """Marks the points that break reciprocity, passivity, Nyquist's theorem or continuity."""
    matrix = _outputs(ds)["impedance_matrix"]
    size = abs(matrix).max(axis=(1, 2))
    broken = abs(matrix - matrix.transpose(0, 2, 1)).max(axis=(1, 2)) > 1e-6 * size
    # No drive of the ports together may draw power from the plasma, beyond the stated error.
    losses = np.linalg.eigvalsh(np.nan_to_num(matrix.real))
    broken |= losses[:, 0] < -ds.resistance_error.values * losses[:, -1] - _LEAST_RESISTANCE * size
    if "voltage_noise" not in ds:
        return broken
    if "halo_fraction" not in case.plasma and "sheath_resistance" not in case.arguments:
        nyquist = 4 * e * case.plasma["electron_temperature"] * ds.impedance.real.values
        broken |= abs(ds.voltage_noise.values - nyquist) > 1e-6 * nyquist + 1e-40
    if not case.plasma["magnetic_field"]:
        broken |= _jumps_with_a_field(case, ds)
    return broken


def _jumps_with_a_field(case, ds):
    """Any field at all brings in another grid, and one this weak must change nothing."""
    field = 1e-4 * case.frequency.min() / 2.8e10
    other = solved(case._replace(plasma=case.plasma | {"magnetic_field": field}))
    jumps, first, second = (
        _distances(case, _outputs(other), _outputs(ds)),
        *map(_estimates, (ds, other)),
    )
    return np.any([jump > 2 * (first[name] + second[name]) for name, jump in jumps.items()], axis=0)
