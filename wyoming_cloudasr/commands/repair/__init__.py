"""Proposes texts that Home Assistant would match, and refuses the unsafe ones."""
