"""From a heading's text to its quantity and unit.

`parsing` lists the ways to split a heading, with `factors_and_scales` and `unit_spellings`.
`recognition` takes the one that fits a role, a quantity that a reader wants, in `known_names`.
"""
