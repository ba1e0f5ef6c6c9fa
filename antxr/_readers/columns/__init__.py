"""From a file's columns to quantities in SI."""
