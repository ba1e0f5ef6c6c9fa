"""The numbers that tune a fit's statistics and its search, each with its reason.

Costs are negative logarithms of a probability, so a cost of 1 is a factor of e, or 2 in χ².
"""

import numpy as np
from scipy.special import chdtr, chdtrc

# The likelihood.
GAUSSIAN_CORE = 2.0
"""Beyond this many standard deviations the noise has a power-law tail. A quarter of a sweep can
lie there before the noise is overestimated. On Gaussian noise this widens an error by 4 %."""
CORE_VARIANCE = chdtr(3, GAUSSIAN_CORE**2) + GAUSSIAN_CORE**2 * chdtrc(1, GAUSSIAN_CORE**2)
"""The mean of min(z², GAUSSIAN_CORE²) for a standard normal z."""
LEAST_NOISE = 1e-4
"""No point is believed to a smaller share of its value, so that exact data have finite weights."""
ROUGHNESS_WINDOW = 15
"""The number of points over which a sweep's own jaggedness is measured."""
OUTLIER = 5.0
"""Gaussian noise passes this many standard deviations once in two million points."""

# The model's error.
ERROR_TERMS = 14
"""The cosines in each smooth error. The last has six periods, and cannot mimic a resonance."""
ERROR_ROLL_OFF = 4.0
"""The cosine beyond which the prior amplitude falls, so an error varies over a quarter band."""
ERROR_SCALE = (0.1, 0.03, 0.1, 0.1)
"""The scales of the half-normal priors on δ₁ to δ₄'s sizes. A large δ₂ would mimic collisions."""
LARGEST_ERROR = 0.2
"""The prior's size goes no higher, or a smooth error could build a resonance of its own. A sweep
that needs more is searched again from the beginning, with the suspected cause freed."""
HIDDEN_ERROR = {"electron_density": 0.25, "electron_temperature": 2.0}
"""An error of the model that mimics these cannot be seen. It is taken as a quarter of the visible
one, like an average cosine of that. The temperature moves Z eight times less than the density."""
LEAST_ERROR = 0.5
"""When minima are compared, no smooth error is under this share of its ERROR_SCALE. A wrong density
can fit the broad shape better than the right one, so the sharp features must decide."""
TEMPERING = 5.0
"""The cost differences between minima are divided by this. They hang on a few points at sharp
features, where the noise model is least sure: in trials a wrong minimum led by up to 20."""
MESH_ERROR_SHARE = 0.3
"""A solution's error over its distance from the halved mesh's, for second-order convergence."""
UNRESOLVED = 0.08
"""Where two meshes differ by more than this share, the model's slopes mean nothing."""

# The search.
SCAN_POINTS, ROUGH_POINTS = 48, 128
"""The frequencies kept for a scan and for the first descents, which need only the resonances."""
SCAN_TRIALS = 128
"""The trials for one scanned parameter. For the density, they are 5 % apart in f_pe."""
SCAN_SEPARATION = 0.15
"""Trials that lie closer than this in ln(density) mostly lead to the same minimum."""
WARM_GRID = 0.03 * np.arange(-9, 7)
"""The steps in ln(density) from a cold minimum, which is mostly too dense for a warm plasma."""
WARMING = (1 / 2, 1, 2)
"""The factors on a free temperature's start. Descents can stop short, so they bracket it."""
SOME_COLLISIONS = 1.5
"""The least coordinate of ν in a start. A magnitude is even in ν, so no descent can leave zero."""
SCAN_NOISE = 0.1
"""The misfit that a scan expects of its best trials, which lie a few per cent from a minimum."""
START_NOISE = 0.02
"""The noise with which a descent from a minimum of the cheap model begins."""
STARTS = 6
"""The descents from a scan. Most end in the same minimum."""
DENSITY_GRID = 0.06 * np.arange(-28, 20)
"""The steps in ln(density) from the best minimum. Each is the upper-hybrid feature's width."""
GRID_LEEWAYS = (1.0, 0.5)
"""After each round, a node of that grid is dropped if it is worse by this for each datum."""
FIELD_TURN = np.radians(40)
"""A scan tries a structure's field at its start, and turned by this to either side."""
ROUGH_TERMS = 3
"""The cosines in the first descents: enough for a wrong gain, and for the closed form's error."""
MOST_STEPS = 8
"""Any iteration ends after so many steps. Two or three are usual."""
NEGLIGIBLE_COST = 20.0
"""A minimum that is this much worse than the best has no weight in the posterior."""
SHORT_STEP = 6.0
"""A step of fewer σ ends a descent. If the slopes are good to a tenth, it errs by under one σ."""
LINEAR_SHARE, START_SHARE = 0.25, 1 / 1.01
"""A last step stays within this share of the range in which the response is linear. On a cheap
model, which only gives a start, a parameter that moves no resonance need only stay inside it."""
LEEWAY = 0.1
"""The cost for each datum by which a linearized or a cheap model may misjudge a candidate."""
STEP_FRACTIONS = np.array([[1], [0.4], [0.1], [0]])
"""The shares of a Newton step that are tried. The last keeps the cost from rising."""
SETTLED_COST = 0.3
"""Newton steps end when one changes the cost by less."""
VAGUE_PRECISION = 0.1
"""The precision that stands for a flat prior. It keeps a step and the evidence finite."""
FINITE_STEP = 1e-6
"""The step for derivatives along a coordinate, which is of order one."""

# Noise spectra.
EMISSION_TAIL = 1.0
"""The power of the tail for an excess above the plasma frequency, where radio waves can add any
amount. At 1 every decade of excess is equally likely."""
QUIET_SHARE = 0.2
"""At least this share of a spectrum is the plasma's own noise. The rest may hold emission."""
CHANNEL_SAMPLES = 6
"""The frequencies at which a channel is averaged, where no table serves."""
OVERLOAD = 100.0
"""A noise sweep whose lowest point is this many times the flight's median has saturated."""

# A flight.
SHORTEST_PLATEAU = 3
"""So many equal highest readings in a row are a ceiling. Two can be chance."""
PILOT_SWEEPS, LONE_SWEEPS = 10, 5
"""The first are fitted together before the rest, to find where the shared parameters begin. The
second are those of them that are first fitted alone, each at the cost of ten ordinary sweeps."""
RESPONSE_SCALE = 0.1
"""The prior σ of a shared response's logarithm, at each frequency."""
RESPONSE_SWEEPS, FEWEST_RESPONSE_SWEEPS = 64, 16
"""A response is found from so many sweeps. With too few it would copy their noise and emission."""
RESPONSE_STEPS = 4
"""The Newton steps of a response. After each, the sweeps' noise is sized again."""
LINEAR_STEP, NEARBY_STEP = 0.1, 10.0
"""A shared step of less χ² for each sweep needs no further pass, or no new search."""
DIAGNOSED_SWEEPS = 3
"""The misfitted sweeps in which a cause is sought."""
SLIGHT_ERROR = 0.01
"""No cause is sought for a smaller model error, which another mesh alone can give. A larger
one, beside an uncorrected model that fits as well, shows that a descent has stopped short."""
STRAINED = 2.5
"""A cause is also sought where a parameter has moved so many σ from its prior or its held value."""
SLIGHT_SHIFT = 0.02
"""An explanation is not fitted in full if a cheap trial of it moves ln(density) by less."""
LARGE_ERROR = 0.05
"""Beyond this a warm plasma is tried as the cause. One of 0.1 eV gives an error of 6 to 30 %."""
WARM_START = 1500.0
"""The trial of a warm plasma begins at the ionosphere's usual electron temperature, in kelvin."""

# The verdict.
VACUUM_MARGIN = 1.3
"""A vacuum fits as well if its larger residuals are under this many times the fit's."""
EXCESS_VARIANCE = 2.0
"""Residuals with this many times the stated variance are more than noise."""
UNCONSTRAINED = 300.0
"""A coordinate is of order one, so a spread beyond this is rounding's and not the data's."""
SIGNIFICANT_COST = 5.0
"""A better fit counts if it gains more: odds of 150 to 1."""
FAR_FROM_PRIOR = 4.0
"""A value lies so many σ from a true prior's centre once in 16,000 times."""
WIDEST_DENSITY_ERROR = 0.05
"""The largest relative error of a trusted density, so that its 95 % interval lies within ±10 %."""
GAP_OVER_STEP, GAP_OVER_FREQUENCY = 5, 0.1
"""A gap in the measured frequencies that is wider than both of these is not part of the band."""
