"""Counts from noise channels, gate by gate and without pulses."""
