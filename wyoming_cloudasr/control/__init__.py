"""The Home Assistant side: pairing and the control channel."""
