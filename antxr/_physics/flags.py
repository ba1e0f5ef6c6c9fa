"""The limits of the model, and the bits that mark a point beyond them."""

from enum import IntFlag

# Each limit is explained by its flag's entry in REASONS.
THICK_WIRE = 0.1
SHORT_SEGMENTS = 2
NOT_QUASI_STATIC = 0.3
UNCONVERGED = 0.01
UNCONVERGED_PART = 0.025
TILTED_PLANE = 0.05
CROWDED_SHEATH = 0.05
NONLINEAR_VOLTS = 1
NONLINEAR_RATIO = 10

LEAST_REACTANCE = 0.2
"""Im Z passes through zero, so its error is taken against no less than this share of |Z|."""


class Flag(IntFlag):
    """The bits of `quality_flag`. Files record their values, so none may ever change."""

    singular_medium = 1
    no_mesh = 2
    thick_wire = 4
    short_segments = 8
    not_quasi_static = 16
    unconverged = 32
    tilted_plane = 64
    blended = 128
    nonlinear = 256
    crowded_sheath = 512


REASONS = {
    Flag.singular_medium: (
        "epsilon, eta or q is zero or infinite, or an input is missing; values are NaN"
    ),
    Flag.no_mesh: "this segmentation does not exist at this n_segments; values are NaN",
    Flag.thick_wire: (
        f"a wire's equivalent radius |b| > {THICK_WIRE} of its length L, "
        "or its sheath reaches another conductor"
    ),
    Flag.short_segments: f"collocation with a segment under {SHORT_SEGMENTS}|b|",
    Flag.not_quasi_static: f"electrical_length > {NOT_QUASI_STATIC}",
    Flag.unconverged: (
        f"discretization_error > {UNCONVERGED}, or an error > {UNCONVERGED_PART} in Re Z, Im Z or "
        "the noise, against a coarser mesh"
    ),
    Flag.tilted_plane: (
        f"in this tilted field a monopole over a real plane differs by more than {TILTED_PLANE:.0%}"
    ),
    Flag.blended: "averaged or interpolated from a flagged point, whose reason is lost",
    Flag.nonlinear: (
        f"in a warm plasma, voltage is above both {NONLINEAR_VOLTS} V and {NONLINEAR_RATIO} times "
        "the electron temperature"
    ),
    Flag.crowded_sheath: (
        "the sheaths in a narrow gap between two bodies may change the result by more than "
        f"{CROWDED_SHEATH:.0%} beyond what the model gives"
    ),
}
