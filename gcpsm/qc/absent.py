"""A figure that the input cannot give."""


class Absent(Exception):
    """Its message says why, as a sentence for a page."""
