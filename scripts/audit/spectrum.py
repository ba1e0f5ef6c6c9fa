"""The spectrum K̂(p) of a straight wire's kernel, by direct quadrature and without antxr.

    K̂(p) = (1/π) ∫₀^∞ κ dκ ∫₀^2π dφ  F(κs)/(k² ε_L),    k² = κ² + p²

Every grid is geometric, and far finer and wider than the solver's. All is in SI.
"""

import numba
import numpy as np
from scipy.constants import atomic_mass, e, epsilon_0, m_e
from scipy.special import ive, j1, kve, wofz, y1

ION_WEIGHTS = {"H+": 1.008, "O+": 15.999, "NO+": 30.006, "Ar+": 39.95}
# Steps in ln k: without a field, across a field, and along it. Each cell has this many slices.
_STEP, _STEP_ACROSS, _STEP_ALONG, _SLICES = 0.01, 0.05, 0.025, 6
# The harmonics are summed up to the first k⊥ρ, and the field is left out beyond the second at most.
# The solver's limits are 14 and 210.
_MAGNETISED, _UNMAGNETISED = 24, 1000


def cold_spectrum(plasma, frequency, angle, radius, p):
    """K̂ of the exterior kernel over (frequency, p), from the wire's equivalent radius."""
    omega = 2 * np.pi * frequency[:, None]
    collisions = plasma["collision_frequency"]
    electrons = _cold_species(plasma, omega, m_e, collisions)
    epsilon, eta = 1 + electrons + _ions(plasma, omega) + 1e-30j
    q = epsilon * np.cos(np.radians(angle)) ** 2 + eta * np.sin(np.radians(angle)) ** 2
    equivalent = radius * np.sqrt(eta) * (np.sqrt(epsilon) + np.sqrt(q)) / (2 * q)
    return vacuum_spectrum(equivalent * p) / (np.sqrt(epsilon) * np.sqrt(q))


def vacuum_spectrum(t):
    """K̂ in vacuum, at t = p times the radius."""
    bounded = t * np.minimum(1, 1e6 / np.abs(t))
    return 2 * kve(0, bounded) / (t * kve(1, bounded))


def warm_spectrum(plasma, frequency, angle, radius, length, p, shift):
    """K̂, and −Im K̂ with each loss weighted by its temperature in volts: two of (frequency, p).

    `shift` moves every grid by this share of a step in k∥.
    """
    omegas = 2 * np.pi * frequency
    speeds = [_speed(volts) for _, volts in _populations(plasma)]
    plasma_omega = np.sqrt(plasma["electron_density"] * e**2 / (epsilon_0 * m_e))
    lowest = 3e-3 * min(1 / length, max(omegas.min(), 0.03 * plasma_omega) / max(speeds))
    lowest *= np.exp(shift * _STEP_ALONG)
    highest = max(1e4 / radius, 10 * p.max())
    reach = _magnetised_reach(plasma, omegas, lowest, radius, length)
    parts = _isotropic_part(plasma, omegas, radius, _lattice(lowest, highest, _STEP), reach, p)
    if reach:
        along = min(lowest, 0.01 * omegas.min() / max(speeds)) / 100
        across = _lattice(lowest, reach, _STEP_ACROSS)
        if angle:
            grids = across, _lattice(along, reach, _STEP_ALONG)
            parts += _tilted_part(plasma, omegas, angle, radius, *grids, reach, p)
        else:
            grids = _lattice(lowest / 100, reach, _STEP_ACROSS), _lattice(lowest, reach, _STEP / 2)
            parts += _aligned_part(plasma, omegas, radius, *grids, reach, p)
    return parts[:, 0] + 1j * parts[:, 1], parts[:, 2]


def _magnetised_reach(plasma, omegas, lowest, radius, length):
    """The |k| up to which the field is kept."""
    if not plasma["magnetic_field"]:
        return 0.0
    across, along = _ions(plasma, omegas)
    if (abs(across - along) > 1e-3 * abs(1 + along)).any():
        return 2e3 / radius
    gyroradius = min(_gyroradius(plasma, volts) for _, volts in _populations(plasma))
    volts = plasma["electron_temperature"]
    screening = np.sqrt(plasma["electron_density"] * e / (epsilon_0 * volts))
    past_losses = 20 * max(screening, omegas.max() / _speed(volts), 1 / length)
    reach = np.clip(past_losses, _MAGNETISED / gyroradius, _UNMAGNETISED / gyroradius)
    return float(np.clip(reach, 10 * lowest, 2e3 / radius))


def _isotropic_part(plasma, omegas, radius, k, reach, p):
    """K̂(p) = ∫ F d(k²)/(k² ε_L) from k = p upwards, less the magnetised part."""
    fine = _sliced(k)[:, None]
    responses = [
        _w((omegas + 1j * plasma["collision_frequency"]) / (fine * _speed(volts)))[1]
        for _, volts in _populations(plasma)
    ]
    across, along = _ions(plasma, omegas)
    background = (1 + (2 * across + along) / 3) * fine**2
    slices = _slice_integrals(plasma, omegas, responses, background, fine**2)
    if reach:
        slices *= 1 - _magnetised_share(np.sqrt(fine[1:] * fine[:-1]), reach)
    cells = slices.reshape(3, -1, _SLICES, len(omegas)).sum(axis=2)
    kappa = np.sqrt(np.maximum(k**2 - k[:-1, None] ** 2, 0))
    weights = np.triu(_form_factor(radius * (kappa[:, 1:] + kappa[:, :-1]) / 2))
    return _interpolated(p, k[:-1], (weights @ cells).transpose(2, 0, 1))


def _magnetised_slices(plasma, omegas, across, along):
    """Yields `_slice_integrals` along k⊥ at each k∥, for one frequency after another."""
    gammas = [_gamma(plasma, volts, across) for _, volts in _populations(plasma)]
    for omega in omegas:
        responses = [
            _response(plasma, omega, volts, gamma, across, along)
            for gamma, (_, volts) in zip(gammas, _populations(plasma), strict=True)
        ]
        of_ions = 1 + _ions(plasma, omega)
        background = of_ions[0] * across[:, None] ** 2 + of_ions[1] * along**2
        yield _slice_integrals(plasma, omega, responses, background, across[:, None] ** 2)


def _aligned_part(plasma, omegas, radius, across, along, reach, p):
    """Along the field p is k∥, and K̂ has steps, so k∥ is sampled more finely and k⊥ less."""
    fine = _sliced(across)[::3]
    middles = np.sqrt(fine[1:] * fine[:-1])[:, None]
    weights = _form_factor(middles * radius) * _magnetised_share(np.hypot(middles, along), reach)
    sums = [
        (each * weights).sum(axis=1) for each in _magnetised_slices(plasma, omegas, fine, along)
    ]
    return _interpolated(p, along, np.array(sums))


def _tilted_part(plasma, omegas, angle, radius, across, along, reach, p):
    """The integral over a table of 1/ε_L in (k⊥, k∥), which is averaged along k⊥."""
    fine = _sliced(across)
    vacuum = _onto_nodes(np.log1p(np.diff(fine**2)[:, None] / (fine[:-1, None] ** 2 + along**2)))
    share = _magnetised_share(np.hypot(across[:, None], along), reach) / vacuum
    slices = _magnetised_slices(plasma, omegas, fine, along)
    table = np.array([(share * _onto_nodes(part)).ravel() for parts in slices for part in parts])

    theta, sums = np.radians(angle), []
    for some in np.array_split(across, len(across) // 16 + 1):
        weights = np.zeros((len(some), len(across), len(along)))
        for row, wavenumber in zip(weights, some, strict=True):
            kappa, rings = _rings(wavenumber, theta, radius, reach)
            _spread_rings(row, wavenumber, theta, kappa, rings, across[0], along[0])
        sums.append(table @ weights.reshape(len(some), -1).T)
    return _interpolated(p, across, np.hstack(sums).reshape(len(omegas), 3, -1))


def _rings(p, theta, radius, reach):
    """The κ and the weight of each ring. They crowd where a ring passes through k⊥ = 0."""
    edges = _lattice(0.03 * min(p, 1 / radius), reach, _STEP_ALONG)
    if edges[0] < p * np.tan(theta) < reach:
        offsets = _lattice(1e-3, 0.4, 2 * _STEP_ALONG)
        edges = np.union1d(edges, p * np.tan(theta) * (1 + np.append(-offsets, offsets)))
    edges = np.append(0, edges)
    kappa = (edges[1:] + edges[:-1]) / 2
    return kappa, _form_factor(kappa * radius) * np.diff(np.log1p((edges / p) ** 2))


@numba.njit(fastmath=True)
def _spread_rings(weights, p, theta, kappa, rings, first_across, first_along):
    """Shares each ring's weight among the table's nodes.

    Its points crowd towards k∥ = 0 and k⊥ = 0, near which the resonance cone can lie.
    """
    count = 100
    for ring in range(len(kappa)):
        centre, swing = p * np.cos(theta), kappa[ring] * np.sin(theta)
        turn = np.arccos(-centre / swing) if swing > centre else np.pi
        # The golden ratio keeps the points of neighbouring rings from lining up.
        u = -11 + 17 * (np.arange(count) + ring * 0.618034 % 1) / count
        places, shares = np.log1p(np.exp(u)) / 6, 1 / (1 + np.exp(-u))
        shares *= rings[ring] / (np.pi * shares.sum())
        for start, span in ((0.0, turn / 2), (turn, -turn / 2), (turn, np.pi - turn)):
            for point in range(count if span else 0):
                along = abs(centre + swing * np.cos(start + span * places[point])) + 1e-300
                across_squared = max(p**2 + kappa[ring] ** 2 - along**2, 1e-300)
                x = max(np.log(across_squared / first_across**2) / (2 * _STEP_ACROSS), 0.0)
                y = max(np.log(along / first_along) / _STEP_ALONG, 0.0)
                i, j, weight = int(x), int(y), shares[point] * abs(span)
                if i + 1 < weights.shape[0] and j + 1 < weights.shape[1]:
                    weights[i, j] += weight * (i + 1 - x) * (j + 1 - y)
                    weights[i + 1, j] += weight * (x - i) * (j + 1 - y)
                    weights[i, j + 1] += weight * (i + 1 - x) * (y - j)
                    weights[i + 1, j + 1] += weight * (x - i) * (y - j)


def _slice_integrals(plasma, omega, responses, background, x):
    """Re and Im of ∫dx/D over each thin slice, where D = k²ε_L is straight, and the heated loss."""
    collisions = plasma["collision_frequency"]
    whole, loss, heated = background, 0.0, 0.0
    for (share, volts), h in zip(_populations(plasma), responses, strict=True):
        screening = share * plasma["electron_density"] * e / (epsilon_0 * volts)
        electrons = screening * h / (1 + 1j * collisions * (h - 1) / (omega + 1j * collisions))
        whole = whole + electrons
        # Where every loss underflows, this floor leaves the hottest population.
        own = np.maximum(electrons.imag[1:] + electrons.imag[:-1], 1e-250 * volts**12)
        loss, heated = loss + own, heated + own * volts
    whole = whole.real + 1j * np.maximum(whole.imag, 1e-100)
    rise = np.diff(whole, axis=0)
    ratio = rise / (whole[1:] + whole[:-1])
    logarithm = 2 * ratio * (1 + ratio**2 / 3 + ratio**4 / 5)
    steep = abs(ratio) > 0.1
    logarithm[steep] = np.log(whole[1:][steep]) - np.log(whole[:-1][steep])
    result = np.diff(x, axis=0) * np.divide(logarithm, rise, out=1 / whole[1:], where=rise != 0)
    return np.array([result.real, result.imag, -result.imag * heated / loss])


def _gamma(plasma, volts, across):
    """Γ_n over (k⊥, n), for the k⊥ at which these electrons feel the field."""
    size = across * _gyroradius(plasma, volts)
    size = size[size < _MAGNETISED]
    return ive(np.arange(int(5 * size.max(initial=0)) + 9), size[:, None] ** 2)


def _response(plasma, omega, volts, gamma, across, along):
    """H = χ(kλ_D)² without collisions, over (k⊥, k∥), by Harris's sum over the harmonics."""
    frequency = omega + 1j * plasma["collision_frequency"]
    shifts = np.arange(gamma.shape[1])[:, None] * e * plasma["magnetic_field"] / m_e
    doppler, terms = along * _speed(volts), 0
    for shift in (shifts, -shifts):
        z, w = _w((frequency - shift) / doppler)
        terms = terms + w + shift / doppler * z
    terms[0] /= 2
    speeds = across[len(gamma) :, None] * _speed(volts)
    far = _w(frequency / np.hypot(speeds, doppler))[1]
    # Gordeyev's integral over time has a narrow peak at each whole turn of the orbit.
    gyro = shifts[1, 0]
    peak = 2j * np.sqrt(np.pi) * frequency / speeds * np.exp(-((omega / speeds) ** 2))
    far += peak * _sum_over_turns(2 * np.pi * frequency / gyro, np.pi * doppler / gyro)
    return np.vstack([(gamma @ terms.view(float)).view(complex), far])


@numba.njit
def _sum_over_turns(phase, spreads):
    """Σ exp(i m phase − (m spread)²) from m = 1. It has its cold value once the spread is small."""
    turn = np.exp(1j * phase)
    result = np.full(len(spreads), turn / (1 - turn))
    for index in np.flatnonzero(spreads > 0.005 * abs(1 - turn)):
        turns = np.arange(1, 5 / spreads[index] + 1)
        result[index] = np.exp(1j * turns * phase - (turns * spreads[index]) ** 2).sum()
    return result


def _w(zeta):
    """Z(ζ) and W = 1 + ζZ, which for a large ζ is taken from its series."""
    z, x = 1j * np.sqrt(np.pi) * wofz(zeta), 1 / (2 * zeta**2)
    series = -x * (1 + 3 * x * (1 + 5 * x * (1 + 7 * x * (1 + 9 * x))))
    return z, np.where(np.abs(zeta) > 12, series, 1 + zeta * z)


def _populations(plasma):
    halo, core = plasma.get("halo_fraction", 0), plasma["electron_temperature"]
    return [(1 - halo, core), (halo, plasma["halo_temperature"])] if halo else [(1, core)]


def _speed(volts):
    return np.sqrt(2 * e * volts / m_e)


def _gyroradius(plasma, volts):
    return np.sqrt(volts * m_e / e) / plasma["magnetic_field"]


def _cold_species(plasma, omega, mass, collisions):
    """The susceptibilities across and along the field, for the electrons' density."""
    x = plasma["electron_density"] * e**2 / (epsilon_0 * mass * omega**2)
    y, u = e * plasma["magnetic_field"] / (mass * omega), 1 + 1j * collisions / omega
    return np.array([-x * u / (u**2 - y**2), -x / u])


def _ions(plasma, omega):
    total = np.zeros((2, *np.shape(omega)), complex)
    for name, share in plasma["ions"].items():
        mass = ION_WEIGHTS[name] * atomic_mass - m_e
        total += share * _cold_species(plasma, omega, mass, 0)
    return total


def _form_factor(t):
    t = np.maximum(t, 1e-50)
    return 4 / np.pi**2 / ((t * j1(t)) ** 2 + (t * y1(t)) ** 2)


def _magnetised_share(k, reach):
    return np.sin(np.pi / 2 * np.log2(reach / k).clip(0, 1)) ** 2


def _lattice(lowest, highest, step):
    return lowest * np.exp(step * np.arange(np.log(highest / lowest) / step + 2))


def _sliced(k):
    return np.geomspace(k[0], k[-1], _SLICES * (len(k) - 1) + 1)


def _onto_nodes(slices):
    """Shares the values of the slices (first axis) between the two nodes of their cell."""
    cells = slices.reshape(-1, _SLICES, slices.shape[1])
    upper = (np.arange(_SLICES) + 0.5) / _SLICES @ cells
    return np.pad(cells.sum(axis=1) - upper, ((0, 1), (0, 0))) + np.pad(upper, ((1, 0), (0, 0)))


def _interpolated(p, nodes, values):
    return np.apply_along_axis(lambda row: np.interp(np.log(p), np.log(nodes), row), -1, values)
