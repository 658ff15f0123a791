"""What to expect of an experiment: exact decays, and the shots that a precision takes."""
