"""From quantities to an ionospheric profile."""

from .read import read_profile

__all__ = ["read_profile"]
