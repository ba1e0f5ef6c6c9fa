"""From columns to an ionospheric profile.

`read` finds the density, the field and the temperatures, `ion_fractions` adds the composition, and
`profile_grid` lays them out along altitude or time.
"""

from .read import read_profile as read_profile
