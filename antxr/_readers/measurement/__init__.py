"""From quantities to a measurement."""

from .read import read_measurement

__all__ = ["read_measurement"]
