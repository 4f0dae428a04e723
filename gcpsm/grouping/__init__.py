"""Groups, and the merging of small ones. Nothing in this package is given a label."""
