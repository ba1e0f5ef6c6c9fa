"""The stages of `fit`, on plain arrays."""
