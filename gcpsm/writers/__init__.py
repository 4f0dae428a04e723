"""A decided run, to files."""
