"""64-bit hashes of whole columns, the same on every machine and in every row order.

They stand for a spectrum's identity and break ties. Changing them changes which of two tied hits a seed picks.
"""

import numpy as np
import pyarrow as pa

from gcpsm.support.arrays import HashArray, IntArray
from gcpsm.support.columns import Column, as_text, encoded, pieces, string_buffers
from gcpsm.support.threads import ordered_map
from gcpsm.support.windows import WIDTH, Windows, first_bytes

_ROWS_IN_CACHE = 2**15
ODD = np.uint64(0x9E3779B97F4A7C15)


def mix(values: HashArray, salt: HashArray | int) -> HashArray:
    """Fold `salt` into `values`, with the SplitMix64 finaliser."""
    mixed: HashArray = values * ODD + np.asarray(salt, np.uint64)
    for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(multiplier)
    return mixed ^ (mixed >> np.uint64(31))


def hash_text(column: Column, workers: int = 1) -> HashArray:
    if pa.types.is_dictionary(column.type):
        codes, values = encoded(column)
        return hash_text(values).take(codes)
    slices = (
        chunk.slice(start, _ROWS_IN_CACHE)
        for chunk in pieces(as_text(column))
        for start in range(0, len(chunk), _ROWS_IN_CACHE)
    )
    return np.concatenate([np.zeros(0, np.uint64), *ordered_map(_hash_slice, slices, workers)])


def _hash_slice(array: Column) -> HashArray:
    """Each string's words are folded in one by one. An empty string has one, of zeros."""
    offsets, data = string_buffers(array)
    windows = Windows(data[offsets[0] : offsets[-1]])
    at, left = offsets[:-1] - offsets[0], np.diff(offsets)
    hashes = _folded(left.astype(np.uint64) * ODD, windows.at(at), left)
    rows, done = np.flatnonzero(left > WIDTH), WIDTH
    while len(rows):
        own = left.take(rows) - done
        hashes[rows] = _folded(hashes.take(rows), windows.at(at.take(rows) + done), own)
        rows, done = rows.compress(own > WIDTH), done + WIDTH
    return mix(hashes, 0)


def _folded(state: HashArray, windows: HashArray, left: IntArray) -> HashArray:
    shortest, longest = left.min(), max(left.max(), 1)
    for start, words in zip(range(0, longest, 8), first_bytes(windows, left).T, strict=False):
        new = state ^ words
        new *= ODD
        new ^= new >> np.uint64(32)
        new *= ODD
        if start and shortest <= start:
            # A choice by arithmetic, since a branch for each row would be mispredicted.
            new -= state
            new *= left > start
            new += state
        state = new
    return state
