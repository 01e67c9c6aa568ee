"""Who ends a turn: a class for each mode, one pure decision, and one table of thresholds."""
