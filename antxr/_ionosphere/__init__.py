"""The model ionosphere."""
