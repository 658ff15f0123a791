"""From native gates and a calibration to samples in volts."""
