"""An instrument's error that is the same in every sweep: one factor for each frequency.

Its logarithm x adds to each residual of the magnitude. The prior on x is Gaussian, independent at
each frequency, and with a sum of zero, which leaves the overall level to the gain. Where all sweeps
are alike, x cannot be told from a change of the plasma. Its covariance then stays that of the
prior, and the parameters' errors grow to match.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import constants
from ..model.flight import Flight
from ..model.sweep_model import Response, SweepModel
from .descent import Minimum, descend
from .optimizer import Candidates
from .posterior import weighted_slopes
from .records import in_plasma


@np.errstate(all="ignore")
def shared_response(flight: Flight, records: np.ndarray, pulse: Callable) -> Response | None:
    """Fits the response together with these sweeps, from their records. None if too few serve."""
    # A sweep that may be in the wrong minimum would teach the response to confirm that minimum.
    is_density = np.equal(flight.free, "electron_density") if flight.free else []
    ambiguity = np.diagonal(records["minima_covariance"], axis1=1, axis2=2) @ is_density
    is_clear = in_plasma(records) & (ambiguity < constants.WIDEST_DENSITY_ERROR**2)
    rows = np.flatnonzero(is_clear).tolist()
    if len(rows) < constants.FEWEST_RESPONSE_SWEEPS:
        return None

    size = len(flight.data)
    prior = constants.RESPONSE_SCALE**2 * (np.eye(size) - 1 / size)
    response, minima = Response(np.zeros(size), prior), dict[int, Minimum]()
    for _ in range(constants.RESPONSE_STEPS):
        flight = replace(flight, response=response)
        normal, gradient = np.zeros((size, size)), np.zeros(size)
        for row in rows:
            model, kept = flight.model(row, pulse), flight.kept[row]
            minima[row] = _nearest_minimum(model, records["coordinates"][row], minima.get(row))
            own_normal, own_gradient = _normal_equations(model, minima[row])
            normal[np.ix_(kept, kept)] += own_normal
            gradient[kept] += own_gradient
        covariance = np.linalg.solve(np.eye(size) + prior @ normal, prior)
        response = Response(covariance @ (normal @ response.logarithm - gradient), covariance)
    return response


def _normal_equations(model: SweepModel, minimum: Minimum) -> tuple[np.ndarray, np.ndarray]:
    """One sweep's equations for x, with its own parameters and smooth errors eliminated."""
    weights, slopes = weighted_slopes(model, minimum)
    precision = minimum.quadratic.precision[0] + constants.VAGUE_PRECISION
    hessian = (weights * slopes) @ slopes.T + np.diag(precision)
    magnitude = slice(len(model.spectrum))
    forces = (weights * slopes)[:, magnitude]
    normal = np.diag(weights[magnitude]) - forces.T @ np.linalg.solve(hessian, forces)
    return normal, (weights * minimum.quadratic.residuals[0])[magnitude]


def _nearest_minimum(model: SweepModel, start: np.ndarray, last: Minimum | None) -> Minimum:
    if last:
        return descend(model, last.candidate, "full", last.linear)[0]
    begun = Candidates.starting_at(model, start[None], constants.START_NOISE)
    return descend(model, begun, "full")[0]
