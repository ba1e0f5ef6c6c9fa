"""From a file's columns to quantities in SI, for measurements and profiles alike.

`matching` finds each quantity's column and reads it, and `conversion` applies its unit.
`time_and_place` puts times, places and the field together, and `labels` names other coordinates.
"""
