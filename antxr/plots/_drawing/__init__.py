"""The description of a plot, in terms that belong to no plotting library."""
