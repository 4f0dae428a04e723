"""`syntax.parse_inline` for a whole column. That function stays the reference, and does all the reading of tags.

What stands between two residues is a *piece*. Its meaning depends only on its text, the residue beside it, and whether
that is at an end. So each distinct piece is parsed once, in a miniature peptide. Rows for which that is not enough are
left to the caller.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gcpsm.modifications import full_proforma
from gcpsm.modifications.lists import joined
from gcpsm.modifications.notation import Modification, to_text
from gcpsm.modifications.syntax import parse_inline
from gcpsm.support.arrays import BoolArray, IntArray
from gcpsm.support.columns import Column, numbered, string_buffers, to_numpy

_Bytes = NDArray[np.uint8]
_IS_FLANK = np.isin(np.arange(256), list(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*_-"))
_DEPTH_CHANGE = np.zeros(256, np.int8)
_DEPTH_CHANGE[list(b"[(")], _DEPTH_CHANGE[list(b"])")] = 1, -1
_FILLER = "G"
_FEW = 2
"""Beyond this many residues on one side of a piece, more make no difference."""


class Parsed(NamedTuple):
    peptides: Column
    modifications: Column
    is_left: BoolArray
    """The rows that were not read, whose values above mean nothing."""


class _Context(NamedTuple):
    """A piece, with the residues that matter to it and the numbers of residues on each side, up to a few."""

    text: str
    before: str
    after: str
    count_before: int
    count_after: int


@dataclass(frozen=True)
class _Pieces:
    rows: IntArray
    places: IntArray
    """How many of the row's residues come before each."""
    codes: IntArray
    contexts: list[_Context]


def parse_column(texts: Column) -> Parsed:
    """`texts` is one array of strings, best short enough to stay in cache."""
    offsets, data = _without_flanks(texts)
    is_residue, is_left = _residues(offsets, data)
    letters, others = data[is_residue], np.flatnonzero(~is_residue)
    bounds = (offsets - np.searchsorted(others, offsets)).astype(np.int32)
    peptides = pa.StringArray.from_buffers(len(texts), pa.py_buffer(bounds), pa.py_buffer(letters))
    is_left |= np.diff(bounds) < 2
    others = others[np.repeat(~is_left, np.diff(offsets - bounds))] if is_left.any() else others
    pieces = _pieces(offsets, data, others, np.diff(bounds))

    width = int(pieces.places.max(initial=0)) + 1
    codes, pairs = numbered(pieces.codes.astype(np.int64) * width + pieces.places)
    read = [_placed(pieces.contexts[pair // width], pair % width) for pair in pairs.tolist()]
    is_left[pieces.rows[np.array([found is None for found in read], bool)[codes]]] = True
    is_said = np.array([bool(found and found[0]) for found in read], bool)[codes]
    rows, codes = pieces.rows[is_said], codes[is_said]
    # Where two pieces modify one position, they may add up to one modification.
    lowest, highest = (np.array([found[side] if found else 0 for found in read], int)[codes] for side in (1, 2))
    is_left[rows[1:][(rows[1:] == rows[:-1]) & (lowest[1:] <= highest[:-1])]] = True
    return Parsed(peptides, joined(rows, codes, [found[0] if found else "" for found in read], len(texts)), is_left)


def _without_flanks(texts: Column) -> tuple[IntArray, _Bytes]:
    """K.PEPTIDE.A becomes PEPTIDE."""
    offsets, data = string_buffers(texts)
    data, offsets = data[offsets[0] : offsets[-1]], offsets - offsets[0]
    long = np.flatnonzero(np.diff(offsets) > 4)
    starts, ends = offsets[long], offsets[long + 1]
    is_flanked = (data[starts + 1] == ord(".")) & (data[ends - 2] == ord("."))
    is_flanked &= _IS_FLANK[data[starts]] & _IS_FLANK[data[ends - 1]]
    if not is_flanked.any():
        return offsets, data
    kept, removed = np.ones(len(data), bool), np.zeros(len(offsets), np.int32)
    for places in (starts, starts + 1, ends - 2, ends - 1):
        kept[places[is_flanked]] = False
    removed[long[is_flanked] + 1] = 4
    return offsets - np.cumsum(removed, dtype=np.int32), data[kept]


def _residues(offsets: IntArray, data: _Bytes) -> tuple[BoolArray, BoolArray]:
    """Which bytes are capitals outside any bracket, and which rows have brackets that do not close."""
    brackets = np.flatnonzero((data == ord("[")) | (data == ord("]")) | (data == ord("(")) | (data == ord(")")))
    firsts = np.searchsorted(brackets, offsets)
    depths = np.append(0, np.cumsum(_DEPTH_CHANGE[data[brackets]], dtype=np.int64))
    is_open = np.diff(depths[firsts]) != 0
    own_depths = depths[1:] - np.repeat(depths[firsts[:-1]], np.diff(firsts))
    own_depths[firsts[1:][is_open] - 1] = 0  # So that such a row does not spoil the next.
    is_outside = np.repeat(np.append(True, own_depths == 0), np.diff(brackets, prepend=0, append=len(data)))
    return (data - np.uint8(ord("A")) < 26) & is_outside, is_open


def _pieces(offsets: IntArray, data: _Bytes, others: IntArray, lengths: IntArray) -> _Pieces:
    """`others` are the places of the bytes that are not residues, in rows that have some."""
    starts_row = np.zeros(len(data) + 1, bool)
    starts_row[offsets] = True
    firsts = np.flatnonzero((np.diff(others, prepend=-2) != 1) | starts_row[others])
    bounds = np.append(firsts, len(others)).astype(np.int32)
    starts, ends = others[firsts], others[bounds[1:] - 1] + 1
    rows = np.searchsorted(offsets, starts, "right") - 1
    first_of_row = np.maximum.accumulate(np.where(np.diff(rows, prepend=-1) != 0, firsts, 0))
    places = starts - offsets[rows] - (firsts - first_of_row)
    texts = pa.StringArray.from_buffers(len(firsts), pa.py_buffer(bounds), pa.py_buffer(data[others]))
    encoded = texts.dictionary_encode()

    # What follows matters to a terminus's tag, and to MaxQuant's p before a residue.
    looks_ahead = ((places == 0) | (data[ends - 1] == ord("p"))) & (places < lengths[rows])
    before = np.where(places > 0, data[starts - 1], 0)
    after = np.where(looks_ahead, data[np.minimum(ends, len(data) - 1)], 0)
    keys = to_numpy(encoded.indices).astype(np.int64)
    for part in (before, after, np.minimum(places, _FEW), np.minimum(lengths[rows] - places, 1 + looks_ahead)):
        keys = keys << 8 | part
    codes, distinct_keys = numbered(keys)
    words, contexts = encoded.dictionary.to_pylist(), []
    for key in distinct_keys.tolist():
        *residues, count_before, count_after = (key % 2**32).to_bytes(4)
        before_text, after_text = (chr(letter) if letter else "" for letter in residues)
        contexts.append(_Context(words[key >> 32], before_text, after_text, count_before, count_after))
    return _Pieces(rows, places, codes, contexts)


@lru_cache(maxsize=2**16)
def _placed(context: _Context, place: int) -> tuple[str, int, int] | None:
    """The piece's modifications as text, with their lowest and highest position. None if it is not local."""
    if (found := _in_miniature(context)) is None:
        return None
    shift = place - context.count_before
    moved = [item._replace(position=item.position + shift) if item.position else item for item in found]
    positions = [-1 if item.position is None else item.position for item in moved] or [0]
    return to_text(moved), min(positions), max(positions)


@lru_cache(maxsize=2**16)
def _in_miniature(context: _Context) -> tuple[Modification, ...] | None:
    left, right = context.before.rjust(context.count_before, _FILLER), context.after.ljust(context.count_after, _FILLER)
    text = left + context.text + right
    # A ? takes the positions from all earlier tags, and space is stripped before the flanks are.
    reaches_far = ("?" in context.text and context.count_before) or re.search(r"^\s|\s$|\n", text)
    if reaches_far or full_proforma.is_needed(text.lstrip("_")):
        return None
    try:
        peptide, found = parse_inline(text)
    except ValueError:
        return None
    return tuple(found) if peptide == left + right else None
