"""Counts to decays to fidelities to bounds; theory; plots and the report."""
