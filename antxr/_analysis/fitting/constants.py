"""Every number that tunes a fit, with its reason.

Costs are negative logarithms of a probability, so a cost of 1 is a factor of e, or 2 in χ².
"""

# The likelihood.
GAUSSIAN_CORE = 2.0
"""In standard deviations. Beyond it the noise has a power-law tail, and a quarter of a sweep can
lie there before the noise is overestimated. On Gaussian noise this widens an error by 4 %."""
CORE_VARIANCE = 0.9205
"""The mean of min(z², GAUSSIAN_CORE²) for a standard normal z."""
LEAST_NOISE = 1e-4
"""No point is believed to a smaller share of its value, so that exact data have finite weights."""
ROUGHNESS_REACH = 7
"""The points on each side over which a sweep's own jaggedness is measured."""
OUTLIER = 5.0
"""In standard deviations. Gaussian noise passes it once in two million points."""

# The model's error.
ERROR_TERMS = 14
"""The cosines in each smooth error. The last has six periods, and cannot mimic a resonance."""
ERROR_ROLL_OFF = 4.0
"""The cosine beyond which the prior amplitude falls, so an error varies over a quarter band."""
ERROR_SCALE = (0.1, 0.03, 0.1, 0.1)
"""Of the half-normal prior on a smooth error's size. A model far worse than this is no model."""
HIDDEN_ERROR_SHARE = 0.25
"""A model error that only shifts the resonances cannot be seen. It is taken to be this share of the
antenna's visible error, which is the size of an average one of its cosines."""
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
SCAN_NOISE = 0.1
"""The misfit that a scan expects of its best trials, which lie a few per cent from a minimum."""
START_NOISE = 0.02
"""The noise with which a descent from a minimum of the cheap model begins."""
STARTS = 6
"""The descents from a scan. Most end in the same minimum."""
DENSITY_GRID = tuple(0.06 * step for step in range(-28, 20))
"""In ln(density) about the best minimum. A step is the width of the upper-hybrid feature."""
ROUGH_TERMS = 3
"""The cosines in the first descents: enough for a wrong gain, and for the closed form's error."""
MOST_LINEARIZATIONS = 8
"""Of one descent. A sweep that the model describes takes two or three."""
NEGLIGIBLE_COST = 20.0
"""A minimum that is this much worse than the best has no weight in the posterior."""
FINITE_STEP = 1e-6
"""For derivatives along a coordinate, which is of order one."""

# A flight.
SHORTEST_PLATEAU = 3
"""So many equal highest readings in a row are a ceiling. Two can be chance."""
PILOT_SWEEPS = 10
"""These are fitted first, with the shared parameters free, to find where those begin."""
MOST_PASSES = 8
"""Over a flight with shared parameters. Two are usual."""
DIAGNOSED_SWEEPS = 3
"""The misfitted sweeps in which a cause is sought."""

# The verdict.
SIGNIFICANT_COST = 5.0
"""A gain that chance gives to a needless correction in under one sweep of a hundred."""
WIDEST_DENSITY_ERROR = 0.05
"""One standard deviation, over the density: a trusted 95 % interval lies within ±10 %."""
GAIN_UNCERTAINTY = "2 %"
"""Of a held gain of which the user says nothing. No calibration is perfect."""
