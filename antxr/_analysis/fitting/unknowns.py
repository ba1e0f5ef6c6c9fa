"""The old place of two names that the dashboard imports."""

from .model.parameters import FREE, INSTRUMENT

__all__ = ["FREE", "INSTRUMENT"]
