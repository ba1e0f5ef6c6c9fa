"""The catalog: a plain folder of antxr's netCDF files, which can be searched and verified.

`catalog` holds the public class, and `reader` the half of it that changes nothing. To add a result,
`store` saves a hidden draft, takes the id from the checksum of its `contents`, writes the user's
`labels` into it, and renames it into place. To search, `index` gives an entry for each file, which
`entries` read from that file and the index has cached. `terms` turns the search into tests of those
entries, and `listing` makes a table of the ones that pass.

`combine` joins several results along a dimension `run`, and `combine_by` over their parameters, on
a `run_grid`. `verify` checks a file against its checksum and a new solution, allowing for the
`corrections` that later releases made. `solved` tells whether an entry is already the result of a
recipe. `publishing` writes a study for a data archive, and `shipped` fills a catalog with the
recipes and examples that come with antxr.
"""
