"""Solves a straight antenna by Galerkin's method in Fourier space, without antxr.

    A_mn = (2/π) ∫₀^∞ K̂(p) S_m(p) S_n(p) dp

S_m is the mean of sin(pz) over segment m, or of cos(pz) for a rod. Long waves are sampled as they
stand. Short ones couple only edges that are near each other, and are summed over those.
"""

import numpy as np
from scipy.constants import e, epsilon_0
from scipy.sparse import csr_array

from .spectrum import cold_spectrum, vacuum_spectrum, warm_spectrum

_SEGMENTS = 144
# In units of 1/L: long waves give way to short ones between these two, which end at the third.
_LONG, _SHORT, _SHORTEST = 150.0, 450.0, 1e7
_SHORT_STEP = 0.04
# For each kind: the conductor's potential for 1 V, the charge over that at z > 0, and the
# share of the gap that lies at z > 0.
_KINDS = {"Rod": (1, 2, 0), "Dipole": (0.5, 1, 0.5), "Monopole": (1, 1, 1)}


def straight_antenna(kind, antenna, plasma, frequency, shift=0):
    """Each output over the frequencies, on a mesh and on one half as fine: two dictionaries."""
    length = antenna["length" if kind == "Monopole" else "half_length"]
    outer = antenna["radius"] + antenna["sheath"]
    steps = np.linspace(0, np.pi, _SEGMENTS + 1)
    if kind == "Rod":
        edges = np.sin(steps / 2)
    else:
        start = _KINDS[kind][2] * antenna["gap"] / length
        edges = start + (1 - start) * (1 - np.cos(steps)) / 2
    transform = _Transform(edges, is_even=kind == "Rod")
    p = transform.p / length
    if "electron_temperature" in plasma:
        kernel, heated = warm_spectrum(plasma, frequency, antenna["angle"], outer, length, p, shift)
    else:
        kernel = cold_spectrum(plasma, frequency, antenna["angle"], outer, p)
        heated = np.zeros(kernel.shape)
    layer = transform.matrix(vacuum_spectrum(p * antenna["radius"]) - vacuum_spectrum(p * outer))
    medium = np.array([transform.matrix(k.real) + 1j * transform.matrix(k.imag) for k in kernel])
    noise = np.array([transform.matrix(each) for each in heated])

    # Each segment of the coarser mesh spreads its charge over two of these.
    lengths = np.diff(edges).reshape(-1, 2)
    shares = (lengths / lengths.sum(axis=1, keepdims=True)).reshape(-1, 1)
    bases = np.eye(_SEGMENTS), np.repeat(np.eye(_SEGMENTS // 2), 2, axis=0) * shares
    middles = length * (edges[1:] + edges[:-1]) / 2
    return [
        _terminals(
            kind,
            antenna,
            length,
            2 * np.pi * frequency,
            middles @ basis,
            *(basis.T @ each @ basis for each in (medium, layer, noise)),
        )
        for basis in bases
    ]


def _terminals(kind, antenna, length, omega, middles, medium, layer, noise):
    potential, charge, _ = _KINDS[kind]
    unit, ones = 4 * np.pi * epsilon_0 * length, np.ones(len(layer))
    permittivity = np.ones(len(omega))
    if "sheath_resistance" in antenna:
        of_sheath = charge * unit * np.linalg.solve(layer, ones).sum()
        permittivity = 1 + 1j / (omega * antenna["sheath_resistance"] * of_sheath)
    charges = np.linalg.solve(medium + layer / permittivity[:, None, None], ones)
    capacitance = charge * potential * unit * charges.sum(axis=1) + antenna["shunt_capacitance"]
    impedance = 1j / (omega * capacitance)
    heated_loss = np.einsum("fm,fmn,fn->f", charges.conj(), noise, charges).real
    return {
        "impedance": impedance,
        "voltage_noise": 4
        * e
        * omega
        * charge
        * potential
        * unit
        * heated_loss
        * abs(impedance) ** 2,
        "effective_length": unit * (charges @ middles) / capacitance,
    }


class _Transform:
    """Turns a real K̂, given at the wavenumbers `p`, into the matrix of a mesh."""

    def __init__(self, edges, is_even):
        self.lengths, self.parity = np.diff(edges), 1 if is_even else -1
        # Geometric at first, and then in even steps that resolve every oscillation.
        u = np.arange(-20, _SHORT / 25, 0.01)
        long = 25 * np.log1p(np.exp(u))
        self.long_weights = 0.25 / (1 + np.exp(-u)) * (1 - self._short_share(long))
        phase = np.outer(long, (edges[1:] + edges[:-1]) / 2)
        wave = np.cos(phase) if is_even else np.sin(phase)
        self.means = wave * np.sinc(np.outer(long, self.lengths) / (2 * np.pi))

        short = np.exp(np.arange(np.log(_LONG), np.log(_SHORTEST), _SHORT_STEP))
        self.short_weights = _SHORT_STEP * self._short_share(short) / short
        gaps = np.abs([edges[:, None] - edges, edges[:, None] + edges]).ravel()
        phase = np.outer(gaps, short)
        # An oscillation that the grid cannot follow averages to nothing, and is faded out.
        rows, columns = np.nonzero(phase < 5 / _SHORT_STEP)
        phase = phase[rows, columns]
        cosines = np.cos(phase) * np.exp(-((phase * _SHORT_STEP / 3) ** 8))
        self.cosines = csr_array((cosines, (rows, columns)), shape=(len(gaps), len(short)))
        self.p = np.concatenate([long, short])

    @staticmethod
    def _short_share(p):
        t = ((p - _LONG) / (_SHORT - _LONG)).clip(0, 1)
        return t**3 * (10 - 15 * t + 6 * t**2)

    def matrix(self, kernel):
        long, short = np.split(kernel, [len(self.means)])
        size = len(self.lengths) + 1
        direct, image = (self.cosines @ (short * self.short_weights)).reshape(2, size, size)
        corners = np.diff(np.diff(direct - self.parity * image, axis=0), axis=1)
        of_long = (self.means.T * (long * self.long_weights)) @ self.means
        return (2 * of_long + corners / np.outer(self.lengths, self.lengths)) / np.pi
