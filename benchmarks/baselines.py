"""What people would use in antxr's place, written plainly and without it."""

import numpy as np
import scipy.linalg
from scipy.constants import e, epsilon_0, m_e, m_u


def balmain(length, radius, angle, density, field, collisions, frequency):
    """A dipole in a cold plasma of electrons and O+."""
    omega = 2 * np.pi * frequency
    epsilon, eta = 1.0, 1.0
    for mass, u in ((m_e, 1 + 1j * collisions / omega), (15.999 * m_u - m_e, 1.0)):
        x = density * e**2 / (epsilon_0 * mass * omega**2)
        y = e * field / (mass * omega)
        epsilon = epsilon - x * u / (u**2 - y**2)
        eta = eta - x / u
    q = epsilon * np.cos(np.radians(angle)) ** 2 + eta * np.sin(np.radians(angle)) ** 2
    root_epsilon, root_q = np.sqrt(epsilon), np.sqrt(q)
    b = radius * np.sqrt(eta) * (root_epsilon + root_q) / (2 * q)
    kappa = root_epsilon * root_q
    return 1j * (np.log(length / b) - 1) / (np.pi * epsilon_0 * omega * kappa * length)


def collocation_loop(length, radius, etas, frequency, n_segments, all_outputs):
    """The paper's rod at ε = 1: a matrix and a solve for each medium."""
    edges = np.linspace(-length, length, n_segments + 1)
    midpoints = (edges[1:] + edges[:-1]) / 2
    samples = length * (np.arange(1, 2000, 2) / 1000 - 1)
    results = []
    for eta in etas:
        b = radius * np.sqrt(eta)
        matrix = np.diff(np.arcsinh((edges - midpoints[:, None]) / b)) / (4 * np.pi * epsilon_0)
        line_charge = scipy.linalg.solve(matrix, np.ones(n_segments))
        result = [1j / (2 * np.pi * frequency * (line_charge @ np.diff(edges)))]
        if all_outputs:
            influence = np.diff(np.arcsinh((edges - samples[:, None]) / b))
            result += [influence @ line_charge / (4 * np.pi * epsilon_0), np.linalg.cond(matrix)]
        results.append(result)
    return [np.array(column) for column in zip(*results, strict=True)]


def nec_dipole(n_frequencies):
    """NEC-2 on a 20 m vacuum dipole of 101 segments, from 100 kHz up in steps of 1 kHz."""
    from PyNEC import nec_context

    context = nec_context()
    context.get_geometry().wire(1, 101, 0, 0, -10, 0, 0, 10, 1e-3, 1.0, 1.0)
    context.geometry_complete(0)
    context.ex_card(0, 1, 51, 0, 1.0, 0, 0, 0, 0, 0)
    context.fr_card(0, n_frequencies, 0.1, 0.001)
    context.xq_card(0)
    return [context.get_input_parameters(i).get_impedance()[0] for i in range(n_frequencies)]
