"""From columns to a measured spectrum.

`read` chooses among the `representations` of the impedance, settles `phase_or_angle`, computes
the `impedance` (through `reflection`, for S11) or the `noise`, and sorts rows into a `sweep_grid`.
"""

from .read import read_measurement as read_measurement
