"""QCoDeS Station files that ship with spinrb."""
