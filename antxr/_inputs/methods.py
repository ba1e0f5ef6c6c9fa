"""The two moment methods."""

from dataclasses import dataclass

from .description import Description
from .parameters import Parameter


@dataclass(frozen=True, eq=False)
class Method(Description):
    """A moment method, with the mesh of each conductor."""

    n_segments: Parameter
    segmentation: Parameter


@dataclass(frozen=True, eq=False)
class Collocation(Method):
    """The method of Shirokov (2018): pulses, matched at their midpoints on the wire's axis.

    It needs segments well above the equivalent radius, which fails near the hybrid resonances.

    Args:
        n_segments: On each conductor.
        segmentation: "uniform", "graded", "quadratic" or "cubic(MAX, MIN)". For even steps of t,
            "graded" puts the edges at t³/(t³ + (1 − t)³), and "quadratic" at t²/(t² + (1 − t)²).
            MAX and MIN are the middle and end segments' lengths over a uniform one's, and "cubic"
            is "cubic(1.5, 0.5)".

    Raises:
        InputError: If `n_segments` is not a whole number from 1 to 2,000, or the segmentation is
            unknown.

    >>> Collocation([10, 20], "cubic(1.5, 0.5)").n_segments.tolist()
    [10, 20]
    """

    kind = "collocation"

    n_segments: Parameter = 30
    segmentation: Parameter = "uniform"


@dataclass(frozen=True, eq=False)
class Galerkin(Method):
    """The default method: pulses tested with pulses, with the potential on the wire's surface.

    It converges through the resonances, and estimates its own `discretization_error`. In a
    `WarmPlasma` more segments also bring a finer grid of wavenumbers, and a call that gives no
    method gets `Galerkin(64, "quadratic")`.

    Args:
        n_segments: On each conductor; in a `Structure`, on each straight piece of wire.
        segmentation: As for `Collocation`; or "by_length", which is graded, with `n_segments` on a
            `Structure`'s longest piece and fewer on shorter ones.
        n_panels: About how many charges a `Structure`'s bodies get. None is 500.

    Raises:
        InputError: If a count is not a positive whole number, `n_segments` is over 2,000, or the
            segmentation is unknown.

    >>> Galerkin(128).segmentation
    'graded'
    """

    kind = "galerkin"
    unrecorded_when_absent = ("n_panels",)

    n_segments: Parameter = 32
    segmentation: Parameter = "graded"
    n_panels: Parameter = None


WARM_DEFAULT = Galerkin(64, "quadratic")
"""In a warm plasma waves run along the whole wire, so its middle needs shorter segments."""

METHODS: dict[str, type[Method]] = {each.kind: each for each in (Galerkin, Collocation)}
