"""The schema, its sources and the stored state."""
