"""A run: batches, single shots, thresholds, the dataset, resuming."""
