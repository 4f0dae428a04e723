"""The precursor masses that a source gives in its own columns."""

from typing import Literal, NamedTuple


class PrecursorColumns(NamedTuple):
    """Where a format keeps the observed precursor, and the calculated one if it has that too."""

    observed: str
    calculated: str = ""
    unit: Literal["neutral", "MH+", "m/z"] = "neutral"
    error: str = ""
    """A column to add to `observed`, for a format that gives only the calculated value and the error."""
