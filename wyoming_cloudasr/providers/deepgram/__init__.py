"""Deepgram's Nova streaming recognition."""
