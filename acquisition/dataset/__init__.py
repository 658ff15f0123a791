"""A run as one QCoDeS dataset: its layout, and how it is written and read."""
