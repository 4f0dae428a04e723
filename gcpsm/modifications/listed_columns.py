"""A parser of one list of modifications, applied to a whole column. The plain parser does all the reading.

An item's meaning depends only on its text, the residue that it points to, and whether the peptide ends there. So each
such combination is parsed once, on a peptide that has it. Rows for which that is not enough are left to the caller.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pyarrow.compute as pc

from gcpsm.modifications.lists import joined
from gcpsm.modifications.notation import Modification, to_text
from gcpsm.modifications.syntax import parse_named
from gcpsm.support.arrays import BoolArray, IntArray
from gcpsm.support.columns import Column, distinct, numbered, string_buffers, to_numpy
from gcpsm.support.ranges import members_of_lists

_Found = TypeVar("_Found")

LAST = 2**30
"""Points to the last residue of any peptide."""


@dataclass(frozen=True)
class Notation(Generic[_Found]):
    parse: Callable[[str, str], Sequence[_Found]]
    """The plain parser, of a peptide and its list."""
    separator: str
    points_to: Callable[[str], int | None] | None = None
    """The position of the one residue that an item looks at, or None for an item that needs its whole row.

    A notation that never looks at the peptide has no such function.
    """


@dataclass(frozen=True)
class Entries(Generic[_Found]):
    """All that the lists hold, in their own order."""

    rows: IntArray
    codes: IntArray
    """Each entry's place in `found`."""
    found: list[_Found]
    is_left: BoolArray
    """The rows that were not read, whose entries mean nothing."""


NAMED: Notation[Modification] = Notation(lambda _, text: parse_named(text), ";")


def position_named(item: str) -> int | None:
    """`points_to` for the items of `NAMED`, where a parser goes on to look at the peptide."""
    try:
        positions = {found.position for found in parse_named(item)} or {0}
    except ValueError:
        return None
    return positions.pop() if len(positions) == 1 else None


def parse_lists(notation: Notation[_Found], peptides: Column, lists: Column) -> Entries[_Found]:
    """Both columns are single arrays of strings."""
    split = pc.split_pattern(lists, notation.separator)
    rows, (codes, items) = to_numpy(pc.list_parent_indices(split)), distinct(pc.list_flatten(split))
    is_left = np.zeros(len(lists), bool)
    cases = [("", item) for item in items]
    if notation.points_to:
        positions = np.array([-1 if at is None else at for at in map(notation.points_to, items)], np.int64)[codes]
        is_left[rows[positions < 0]] = True
        is_left |= ~to_numpy(pc.ascii_is_alpha(peptides))
        rows, codes, positions = (values[~is_left[rows]] for values in (rows, codes, positions))
        case_codes, keys = numbered(codes.astype(np.int64) << 40 | _surroundings(peptides, rows, positions))
        examples = np.empty(len(keys), np.int64)
        examples[case_codes] = rows
        texts = (items[code] for code in (keys >> 40).tolist())
        codes, cases = case_codes, list(zip(peptides.take(examples).to_pylist(), texts, strict=True))

    read = [_or_none(notation, *case) for case in cases]
    is_left[rows[np.array([found is None for found in read], bool)[codes]]] = True
    # An item can stand for no modification, or for several.
    sizes = np.array([len(found or ()) for found in read], np.int64)
    owners, places = members_of_lists(sizes, codes)
    return Entries(rows[owners], places, [one for found in read for one in found or ()], is_left)


def as_lists(entries: Entries[Modification]) -> Column:
    """`notation.to_text` of each row."""
    keys = [(-1 if item.position is None else item.position, item.name) for item in entries.found]
    rank_of = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    ranks = np.array([rank_of[key] for key in keys], np.int64)[entries.codes]
    order = np.argsort(entries.rows.astype(np.int64) * len(rank_of) + ranks, kind="stable")
    texts = [to_text([item]) for item in entries.found]
    return joined(entries.rows[order], entries.codes[order], texts, len(entries.is_left))


def without_repeats(entries: Entries[Modification]) -> Entries[Modification]:
    """Each row as a set. A row with two modifications on one position is left, since they may add up to one."""
    items = sorted(set(entries.found), key=lambda item: (-1 if item.position is None else item.position, item[1:]))
    code_of = {item: code for code, item in enumerate(items)}
    codes = np.array([code_of[item] for item in entries.found], np.int64)[entries.codes]
    pairs = np.sort(entries.rows.astype(np.int64) << 32 | codes, kind="stable")
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    rows, codes = pairs >> 32, pairs & (2**32 - 1)
    positions = np.array([-1 if item.position is None else item.position for item in items], np.int64)[codes]
    is_left = entries.is_left.copy()
    is_left[rows[1:][(np.diff(rows) == 0) & (np.diff(positions) == 0)]] = True
    return Entries(rows, codes, items, is_left)


def _surroundings(peptides: Column, rows: IntArray, positions: IntArray) -> IntArray:
    """One number for the residue at each position and, if the peptide goes no further, for its length."""
    offsets, data = string_buffers(peptides)
    lengths, positions = np.diff(offsets).astype(np.int64)[rows], np.maximum(positions, 1)
    residues = data[offsets[rows] + np.minimum(positions, lengths) - 1]
    return np.asarray(np.where(positions >= lengths, lengths, 0) << 8 | residues)


def _or_none(notation: Notation[_Found], peptide: str, item: str) -> Sequence[_Found] | None:
    try:
        return notation.parse(peptide, item)
    except ValueError:
        return None
