"""The module that PyVISA imports for a library named ``...@spinrb``."""

from importlib import import_module

# This package is installed at the top level, where no relative import reaches the simulator.
WRAPPER_CLASS = import_module("spinrb.drivers.sim").WRAPPER_CLASS
