"""From counts to decays with errors. One fitter serves every protocol."""
