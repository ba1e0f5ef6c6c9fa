"""Wires and bodies in three dimensions: shapes, meshes, the moment matrix and ports."""
