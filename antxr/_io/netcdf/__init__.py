"""antxr's own netCDF files."""
