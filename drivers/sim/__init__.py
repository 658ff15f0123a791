"""Simulated instruments on pyvisa-sim, wired to simulated spins."""
