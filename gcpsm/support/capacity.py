"""Arrow holds at most 2 GiB of text in one array. Running into that is an error of the input's size, not a crash."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from gcpsm import limits
from gcpsm.errors import InputError

# Only some of Arrow's kernels raise its capacity error. The others say it in words.
_OVERFLOW = re.compile(r"(?i)offsets? overflow|overflowed|array too large|negative offsets|negative buffer|capacity")


@contextmanager
def within_capacity(name: str = "the input") -> Iterator[None]:
    """Turn an overflow of Arrow's into an `InputError`. It also serves as a decorator."""
    try:
        yield
    except Exception as error:
        kind = type(error).__name__  # By name, since the command line starts without Arrow.
        if kind == "ArrowCapacityError" or (kind == "ArrowInvalid" and _OVERFLOW.search(str(error))):
            raise InputError(
                f"{name} has more text in one column than the limit of {(limits.COLUMN_BYTES + 1) / 2**30:.3g} GB. "
                "Split it by run, or shorten its protein lists."
            ) from None
        raise
