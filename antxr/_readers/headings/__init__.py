"""From a heading's text to its quantity and unit."""
