"""Soniox real-time recognition and translation."""
