"""A straight antenna in a warm plasma, and its thermal noise.

A warm plasma's response depends on the wave vector, so the kernel is built in Fourier space. With
p the wavenumber along the wire, (κ, φ) that across it and s the sheath's radius,

    K̂(p) = (1/π) ∫₀^∞ κ dκ ∫₀^2π dφ  F(κs) / (k² ε_L(k∥, k⊥))
    A_mn = (2/π) ∫₀^∞ K̂(p) S_m(p) S_n(p) dp

`plasma` holds the medium at each point, and `response` gives its electrons' part of ε_L.
`means` averages 1/ε_L, by the integrals in `cell_means`, over the cells of the `grids`, which
resolve the plasma's `scales`. `geometry` holds the weights that sum those means to K̂(p), and
`kernel` does the summing. `segments` turns K̂(p) into the matrix A, and `solution` solves it with
the cold model's code for the sheath and the distributions. `noise_table` interpolates the noise of
a plasma without a field, for fits.

Lengths are in units of L, the distance from the antenna's centre to its tip, and wavenumbers in
units of 1/L. Every weight is positive, so the resistance cannot be negative.
"""
