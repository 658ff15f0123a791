"""QCoDeS instruments: the dot device, and an adapter for each AWG, source and digitizer."""
