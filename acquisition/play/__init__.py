"""Acquiring shots: batches, the pipeline, retries and the safe state."""
