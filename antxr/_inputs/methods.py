"""The two moment methods."""

from dataclasses import dataclass

from .description import Description
from .parameters import Parameter


@dataclass(frozen=True, eq=False)
class Method(Description):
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
    """

    kind = "collocation"

    n_segments: Parameter = 30
    segmentation: Parameter = "uniform"


@dataclass(frozen=True, eq=False)
class Galerkin(Method):
    """The default: pulses tested with pulses, using the potential on the wire's outer surface.

    It converges through the resonances, and estimates its own `discretization_error`.

    Args:
        n_segments: On each conductor; in a `Structure`, on each straight piece of wire.
        segmentation: As for `Collocation`; or "by_length", which is graded, with `n_segments` on
            a `Structure`'s longest piece and fewer on shorter ones.
        n_panels: About how many triangles a `Structure`'s bodies get. The default is 500.
    """

    kind = "galerkin"
    _optional = unrecorded_when_absent = ("n_panels",)

    n_segments: Parameter = 32
    segmentation: Parameter = "graded"
    n_panels: Parameter = None


WARM_DEFAULT = Galerkin(64, "quadratic")
"""In a warm plasma waves run along the whole wire, so its middle needs shorter segments."""

METHODS: dict[str, type[Method]] = {each.kind: each for each in (Galerkin, Collocation)}
