"""Writes entries of a catalog as a study for a data archive.

`study` checks the title and the credits, and words them as attributes and as a citation. `archive`
copies the entries with those attributes into a hidden folder, has `manifest` list them and `readme`
describe them, and then gives the folder, or a .zip of it, its name.
"""

from .archive import publish
from .study import Study

__all__ = ["Study", "publish"]
