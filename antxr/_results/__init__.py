"""What every Dataset shares: the table of variables, provenance, and the door."""
