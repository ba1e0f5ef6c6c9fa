"""Checks antxr's numbers, flags and error estimates at random over all that the manual covers.

`cases` draws the antennas and plasmas. `verdicts` solves each with antxr and in another way, and
compares the two. For a straight antenna that other way is `quadrature` of its kernel's `spectrum`,
which use no part of antxr. For a structure it is the same shape described another way.
"""
