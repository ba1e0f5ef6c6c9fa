"""Checks antxr's numbers, flags and error estimates at random over all that the manual covers.

`cases` draws the antennas and plasmas. `references` solves each another way: a straight antenna
by `quadrature` of the `spectrum` of its kernel, which use no part of antxr, and a structure as the
same shape described another way. `verdicts` compares the two, and `__main__` prints the table.
"""
