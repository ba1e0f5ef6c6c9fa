"""What every Dataset shares: the table of variables, provenance, and the checks of `admit`."""
