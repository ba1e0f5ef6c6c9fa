"""From a file's columns to quantities in SI, for measurements and profiles alike.

`matching` gives each role its column and reads it, `conversion` applies its unit, and
`time_and_place` assembles times, places and the magnetic field from theirs.
"""
