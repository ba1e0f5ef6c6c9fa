"""Checks antxr's numbers, flags and error estimates at random over all that the manual covers.

`cases` draws the antennas and plasmas. `verdicts` solves each with antxr and in another way, and
compares the two. That other way is, for a straight antenna, `quadrature` of its kernel's `spectrum`,
which use no part of antxr; and for a structure, the same shape described another way.
"""
