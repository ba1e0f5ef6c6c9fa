"""What a user describes: antennas, media and methods, checked when made."""
