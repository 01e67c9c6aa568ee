"""The end of a turn: who is cut off, and how long the others wait."""
