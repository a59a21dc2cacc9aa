"""A night played again: the yards as they stood at each moment, on the screen and in the archive."""
