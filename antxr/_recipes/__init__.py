"""Recipes, which are calls of `solve` written as TOML, and the other files that ship with antxr.

`recipe` reads the TOML and hands each table to its module: `antenna_table`, `medium_table` or
`sheath_table`. Each of those makes either the object that `solve` takes, or Python source that
would make it. They check keys with `tables`, and expand ranges of values with `ranges`. `fitting`
adapts a recipe to a measurement. `shipped` finds the files in catalogs/, of which `presets` reads
the flown antennas, and `published` the published measurements.
"""
