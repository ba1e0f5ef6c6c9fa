"""The views, one for each button of the header."""
