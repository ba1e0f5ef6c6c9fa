"""The numbers that tune a fit's statistics and its search, each with its reason.

Costs are negative logarithms of a probability, so a cost of 1 is a factor of e, or 2 in χ².
"""

from typing import NamedTuple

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
"""Of the half-normal priors on the sizes of δ₁ to δ₄. A large δ₂ would mimic collisions."""
LARGEST_ERROR = 0.2
"""The prior's size goes no higher, or a smooth error could build a resonance of its own."""
HIDDEN_ERROR_SHARE = 0.25
"""A model error that only shifts the resonances cannot be seen. It is taken to be this share of the
visible error, which is the size of an average one of its cosines."""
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
"""For one scanned parameter. For the density, that is a step of 5 % in the plasma frequency."""
SCAN_SEPARATION = 0.15
"""In ln(density). Trials that lie closer mostly lead to the same minimum."""
WARM_GRID = tuple(0.03 * step for step in range(-9, 7))
"""In ln(density) about a cold model's minimum, which is mostly too dense for a warm plasma."""
NEIGHBOURS = (-0.04, 0.04)
"""In ln(density), where a misfitted sweep is tried again. A correction can hide a sharp feature
that is misplaced by its own width, and so make a false minimum beside the true one."""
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
SETTLED_COST = 0.3
"""Newton steps end when one changes the cost by less."""
VAGUE_PRECISION = 0.1
"""The prior of a coordinate that has none. It only keeps a step and the evidence finite."""
FINITE_STEP = 1e-6
"""For derivatives along a coordinate, which is of order one."""


class Stage(NamedTuple):
    newton_steps: int
    """At most, between two linearizations. A cheap model is better linearized again."""
    short_step: float
    """In standard deviations. After a shorter step, another linearization would change little."""
    leeway: float
    """The cost for each datum by which the model may rank a candidate too low."""
    early_leeway: float
    """What is added to that at the first step, when a candidate may yet catch up."""


STAGES = {"search": Stage(2, 1.0, 0.15, 1.0), "final": Stage(8, 3.0, 0.05, 0.2)}

# Noise spectra.
EMISSION_TAIL = 1.0
"""The power of the tail for an excess above the plasma frequency, where radio waves can add any
amount. At 1 every decade of excess is equally likely."""
CHANNEL_SAMPLES = 6
"""The frequencies at which a channel is averaged, where no table serves."""
TABLE_STEPS = (0.3, 0.4, 0.3)
"""In ln(T/n), ln(1 + halo fraction/1 %) and ln(halo T/core T). The error is then 1 to 2 %."""
OVERLOAD = 100.0
"""A noise sweep whose lowest point is this many times the flight's median has saturated."""

# A flight.
SHORTEST_PLATEAU = 3
"""So many equal highest readings in a row are a ceiling. Two can be chance."""
PILOT_SWEEPS = 10
"""These are fitted first, with the shared parameters free, to find where those begin."""
MOST_PASSES = 8
"""Over a flight with shared parameters. Two are usual."""
DIAGNOSED_SWEEPS = 3
"""The misfitted sweeps in which a cause is sought."""
SLIGHT_ERROR = 0.01
"""No cause is sought for a smaller model error, which another mesh alone can give."""
WARM_SUSPICION = 0.05
"""The model error beyond which a warm plasma is tried as its cause. At 0.1 eV it is 6 to 30 %."""
WARM_START = 1500.0
"""In kelvin, where that trial begins: the ionosphere's usual electron temperature."""

# The verdict.
SIGNIFICANT_COST = 5.0
"""A better fit counts if it gains more: odds of 150 to 1."""
WIDEST_DENSITY_ERROR = 0.05
"""One standard deviation, over the density: a trusted 95 % interval lies within ±10 %."""
GAIN_UNCERTAINTY = "2 %"
"""Of a held gain of which the user says nothing. No calibration is perfect."""
