"""Descriptions of antennas, media and methods, and the labelled Datasets solved from them."""
