"""The experiment file, and the seeded circuits that it describes."""
