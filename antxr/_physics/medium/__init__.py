"""The medium: its tensor, the cold plasma, and collisions."""
