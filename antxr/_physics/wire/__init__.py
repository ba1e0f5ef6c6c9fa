"""The straight wire: kernels, meshes, and the fast paths beside their reference."""
