"""The module that PyVISA imports for a library named ``...@spinrb``."""
