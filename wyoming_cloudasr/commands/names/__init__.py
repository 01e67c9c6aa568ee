"""Finds the home's names in a text, by spelling and by sound."""
