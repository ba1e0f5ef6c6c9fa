"""Draws for files."""
