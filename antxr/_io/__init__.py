"""Files: safe writing, text, netCDF and exports."""
