"""A folder of results that can be searched."""
