"""The embedded engine, with a bundled model, a downloaded one or a folder of the user's."""
