"""The limits of the model, and the bits that mark a point beyond them."""

from enum import IntFlag

THICK_WIRE = 0.1
SHORT_SEGMENTS = 2
NOT_QUASI_STATIC = 0.3
UNCONVERGED = 0.01


class Flag(IntFlag):
    singular_medium = 1
    no_mesh = 2
    thick_wire = 4
    short_segments = 8
    not_quasi_static = 16
    unconverged = 32


REASONS = {
    Flag.singular_medium: "epsilon, eta or q is zero, infinite or missing; values are NaN",
    Flag.no_mesh: "this segmentation does not exist at this n_segments; values are NaN",
    Flag.thick_wire: f"equivalent radius |b| > {THICK_WIRE} L",
    Flag.short_segments: f"collocation with a segment under {SHORT_SEGMENTS}|b|",
    Flag.not_quasi_static: f"electrical_length > {NOT_QUASI_STATIC}",
    Flag.unconverged: f"discretization_error > {UNCONVERGED}",
}
