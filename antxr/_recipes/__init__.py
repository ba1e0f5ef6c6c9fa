"""Recipes, presets, and the files that ship with antxr."""
