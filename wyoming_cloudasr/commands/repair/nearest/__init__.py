"""The one sentence of the grammar that a text is a near miss of."""
