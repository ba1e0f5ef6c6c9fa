"""What a user describes: antennas, media, methods and the instrument.

Each description is a frozen dataclass built on `description`. When one is made, `parameters` checks
each of its values by the rule in its record and converts it to SI, so later code never meets a unit
or a bad number.

`antennas` holds the straight antennas, and `structure` those built from `parts` and `surfaces`.
`media` holds the media, which take their ions from `ions` and can be gathered from `profiles`.
"""
