"""From the cells of a table to its columns."""
