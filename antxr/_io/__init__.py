"""Files in and out: netCDF, recipes, exports, measurements and profiles."""
