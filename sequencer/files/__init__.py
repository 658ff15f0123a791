"""The one place that reads what users write, and that writes files."""
