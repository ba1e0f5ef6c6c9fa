"""Readers of other programs' files: measurements and ionospheric profiles."""
