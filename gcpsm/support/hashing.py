"""64-bit hashes of whole columns, the same on every machine and in every row order.

They stand for a spectrum's identity and break ties. Changing them changes which of two tied hits a seed picks.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gcpsm.support.arrays import HashArray
from gcpsm.support.columns import Column, as_text, encoded, pieces, string_buffers
from gcpsm.support.threads import ordered_map

_ROWS_IN_CACHE = 2**15
LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
"""For each count up to eight, the mask of a word's first bytes."""
_ODD = np.uint64(0x9E3779B97F4A7C15)


def mix(values: HashArray, salt: HashArray | int) -> HashArray:
    """Fold `salt` into `values`, with the SplitMix64 finaliser."""
    mixed: HashArray = values * _ODD + np.asarray(salt, np.uint64)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(multiplier)
    return mixed ^ (mixed >> np.uint64(31))


def hash_text(column: Column, workers: int = 1) -> HashArray:
    if pa.types.is_dictionary(column.type):
        codes, values = encoded(column)
        return hash_text(values)[codes]
    slices = (
        chunk.slice(start, _ROWS_IN_CACHE)
        for chunk in pieces(as_text(column))
        for start in range(0, len(chunk), _ROWS_IN_CACHE)
    )
    return np.concatenate([np.zeros(0, np.uint64), *ordered_map(_hash_slice, slices, workers)])


def words_at_each_byte(data: NDArray[np.uint8]) -> HashArray:
    """Element i is the eight bytes that start at byte i, so one lookup reads a word of every string."""
    padded = np.concatenate([data, np.zeros(8, np.uint8)])
    return np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))


def _hash_slice(array: Column) -> HashArray:
    offsets, data = string_buffers(array)
    words = words_at_each_byte(data[offsets[0] : offsets[-1]])
    at, left = (offsets[:-1] - offsets[0]).astype(np.intp), np.diff(offsets).astype(np.intp)
    hashes = np.empty(len(left), np.uint64)
    rows, state = np.arange(len(left)), left.astype(np.uint64) * _ODD
    while len(rows):
        shortest = left.min()
        state ^= words[at] if shortest >= 8 else words[at] & LOW_BYTES[np.minimum(left, 8)]
        state *= _ODD
        state ^= state >> np.uint64(32)
        state *= _ODD
        if shortest <= 8:
            hashes[rows] = state
            more = left > 8
            rows, state, at, left = rows[more], state[more], at[more], left[more]
        at += 8
        left -= 8
    return mix(hashes, 0)
