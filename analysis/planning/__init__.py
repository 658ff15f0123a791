"""The precision that a design will give, and the design that gives the most."""
