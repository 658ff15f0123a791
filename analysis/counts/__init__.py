"""The counts table: one row a circuit, as files, arrays and runs give it."""
