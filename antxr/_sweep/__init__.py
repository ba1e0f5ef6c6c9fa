"""Grids, blocks, Dask, memory and progress. No physics."""
