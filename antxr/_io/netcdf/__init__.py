"""Saves a Dataset as netCDF-4 that follows the CF conventions, and loads it back unchanged.

`save` has `layout` turn the Dataset into variables that CF allows, with `attributes` doing the same
for its attributes, and then writes them. `load` reads them, and has the same two modules undo their
work. Both reach the netCDF4 package through `library`, which holds its lock. docs/file-format.md
describes the files.
"""
