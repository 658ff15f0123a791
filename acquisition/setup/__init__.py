"""A Station resolved, checked and opened, and the record of how it was set up."""
