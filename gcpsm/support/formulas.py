"""Keeping text from being run as a spreadsheet formula: a leading apostrophe, put on and taken off."""

import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.support.columns import Column, pieces, string_buffers
from gcpsm.support.letters import holds_any

# Text that already starts with apostrophes before such a sign gets one more, so that taking one off is exact.
_RISKY = r"'*[=+\-@\t\r]"
_NUMBER = r"(?i)^[+-]((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)$"


def _any_could_be_risky(text: Column) -> bool:
    buffers = (string_buffers(chunk) for chunk in pieces(text))
    initials = b"".join(data.take(offsets[:-1], mode="clip").tobytes() for offsets, data in buffers if len(data))
    return any(sign in initials for sign in b"'=+-@\t\r")


def escape(text: Column) -> Column:
    if not _any_could_be_risky(text) or _all_numbers(text):
        return text
    risky = pc.and_not(pc.match_substring_regex(text, f"^{_RISKY}"), pc.match_substring_regex(text, _NUMBER))
    return pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)


def unescape(text: Column) -> Column:
    if holds_any(text, b"'"):
        return pc.replace_substring_regex(text, f"^'({_RISKY})", r"\1")
    return text


def _all_numbers(text: Column) -> bool:
    try:
        text.cast(pa.float64())
    except pa.ArrowInvalid:
        return False
    return True
