"""Writes results to files, and reads antxr's own files back.

A Dataset goes out by one of two routes. `netcdf` saves it whole and loads it again. `export` writes
a part of it for other programs, through `csv_table`, `istp` or `touchstone`. Both routes write
through `files`, which checks paths, and gives a file its name only once it is complete. Until then
it lies in one of the hidden folders of `drafts`. `text` decodes text files for the recipes and for
`antxr._readers`, which is the package that understands other programs' formats.
"""
