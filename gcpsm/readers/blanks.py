"""Refusing input that is mostly nothing. A few megabytes of gzip can unpack to gigabytes of empty lines."""

import io
import re
from collections.abc import Callable
from typing import IO, Any

from gcpsm import limits

# Delimiters and quotes make up a spreadsheet's empty rows, and zero bytes the other half of UTF-16.
CONTENT = re.compile(rb'[^\s,;"\0]')
_BLANK = re.compile(rb'[\s,;"\0]')
_STRETCH = 2**12


def too_many_lines() -> str:
    return f"the file has more blank lines than the limit of {limits.BLANK_LINES:,}. Remove them."


class BlankWatch(io.RawIOBase):
    """A stream that adds up its long blank stretches. It looks at only a byte or two of any other stretch."""

    def __init__(self, stream: IO[bytes], error: Callable[[str], Exception]) -> None:
        self._stream, self._error = stream, error
        self._bytes = self._lines = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size)
        initials = data[: len(data) // _STRETCH * _STRETCH : _STRETCH]
        for blank in _BLANK.finditer(initials):
            start, end = blank.start() * _STRETCH, blank.end() * _STRETCH
            if not CONTENT.search(data, start, end):
                self._bytes += _STRETCH
                self._lines += data.count(b"\n", start, end) or data.count(b"\r", start, end)
        if self._lines > limits.BLANK_LINES:
            raise self._error(too_many_lines())
        if self._bytes > limits.BLANK_BYTES:
            raise self._error(f"the file has more blank text than the limit of {limits.BLANK_BYTES >> 20} MB.")
        return data
