"""`Search.describe` for a column of peptides.

What a mass means depends only on its residue, and on whether that residue starts or ends the peptide. So each mass is
read once for each such site, in a stand-in peptide of at most three residues.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.declared import Search
from gcpsm.modifications.naming import restacked
from gcpsm.modifications.notation import Modification
from gcpsm.modifications.vocabularies import C_TERM, N_TERM
from gcpsm.support.arrays import ByteArray, IntArray
from gcpsm.support.columns import Column, distinct, lists_of_each, numbered, string_buffers, to_numpy, whole
from gcpsm.support.letters import between, places_of
from gcpsm.support.ranges import members_of_lists

Reader = Callable[[str, int | None, int], list[Modification]]
"""From a peptide, a position in it and a mark's code, to what the mark stands for there."""

_NOWHERE, _BEFORE, _ON_RESIDUE, _AFTER = range(4)
_NO_POSITION = -1


class Marks(NamedTuple):
    """What a file lists on its peptides, in any order."""

    rows: IntArray
    positions: Column
    """Null where the file gives none."""
    codes: IntArray
    """Equal for marks that say the same, such as one mass."""


class _Entries(NamedTuple):
    rows: IntArray
    positions: IntArray
    kinds: IntArray


class _Kinds(dict[tuple[str, str], int]):
    """A code for each (name, site), given when it is first asked for."""

    def __missing__(self, key: tuple[str, str]) -> int:
        return self.setdefault(key, len(self))


def describe_all(search: Search, peptides: Column, marks: Marks, read: Reader) -> Column:
    """Each peptide's modifications as text. Raises ValueError for what only `Search.describe` can read or refuse."""
    if not len(peptides):
        return pa.array([], pa.string())
    offsets, letters = string_buffers(whole(peptides))
    offsets, letters = offsets - offsets[0], letters[offsets[0] : offsets[-1]]
    if not np.diff(offsets).all() or letters.max() > 127:
        raise ValueError("a peptide is empty, or is not ASCII")
    kinds = _Kinds()
    listed = _listed(offsets, letters, marks, read, kinds)
    entries = _Entries(
        *map(np.concatenate, zip(listed, *_unlisted(search, offsets, letters, listed, kinds), strict=True))
    )
    entries = _restacked(entries, kinds)
    kind_texts = pa.array([Modification(None, *kind).kind for kind in kinds], pa.string())
    positions, places = numbered(entries.positions)
    prefixes = pa.array(["" if place == _NO_POSITION else f"{place}," for place in places.tolist()], pa.string())
    items = pc.binary_join_element_wise(prefixes.take(positions), kind_texts.take(entries.kinds), "")
    return pc.binary_join(lists_of_each(items, entries.rows, len(peptides)), ";")


def _listed(offsets: IntArray, letters: ByteArray, marks: Marks, read: Reader, kinds: _Kinds) -> _Entries:
    lengths = np.diff(offsets)[marks.rows]
    positions, is_located = to_numpy(marks.positions.fill_null(0)), to_numpy(marks.positions.is_valid())
    if np.any((positions < 0) | (positions > lengths + 1)):
        raise ValueError("a position lies outside its peptide")
    indices = np.clip(positions, 1, lengths)
    places = is_located * (_BEFORE + (positions > 0) + (positions > lengths))
    residues = letters[offsets[marks.rows] + indices - 1]
    shape = (int(marks.codes.max(initial=0)) + 1, 128, 2, 2, 4)
    sites, keys = numbered(np.ravel_multi_index((marks.codes, residues, indices > 1, indices < lengths, places), shape))
    readings = []
    for code, residue, before, after, place in np.transpose(np.unravel_index(keys, shape)).tolist():
        stand_in = "G" * before + chr(residue) + "G" * after
        own_positions = [None, 0, before + 1, len(stand_in) + 1]
        found = read(stand_in, own_positions[place], code)
        readings.append([(own_positions.index(item.position), kinds[item.name, item.site]) for item in found])
    sources, picks = _spread(sites, readings)
    found_places, found_kinds = (
        np.array([pair for pairs in readings for pair in pairs], np.intp).reshape(-1, 2)[picks].T
    )
    found_positions = np.choose(found_places, [_NO_POSITION, 0, indices[sources], lengths[sources] + 1])
    return _Entries(marks.rows[sources], found_positions, found_kinds)


def _unlisted(search: Search, offsets: IntArray, letters: ByteArray, listed: _Entries, kinds: _Kinds) -> list[_Entries]:
    """The fixed modifications, wherever nothing is listed."""
    # Each peptide has a slot for every residue, for both termini and for no position.
    zeros = offsets + 3 * np.arange(len(offsets)) + 1
    is_taken = np.zeros(zeros[-1], bool)
    is_taken[zeros[listed.rows] + listed.positions] = True
    found = []
    rows: IntArray
    positions: IntArray
    for name, site, residue in search.always():
        if site in (N_TERM, C_TERM):
            ends = letters[offsets[:-1] if site == N_TERM else offsets[1:] - 1]
            rows = np.flatnonzero(ends == ord(residue)) if residue else np.arange(len(ends))
            positions = np.zeros(len(rows), np.intp) if site == N_TERM else np.diff(offsets)[rows] + 1
        else:
            rows, places = places_of(between(offsets, letters), site)
            positions = places + 1
        is_free = ~is_taken[zeros[rows] + positions]
        found.append(_Entries(rows[is_free], positions[is_free], np.full(np.count_nonzero(is_free), kinds[name, site])))
    return found


def _restacked(entries: _Entries, kinds: _Kinds) -> _Entries:
    """In order of row, position and name, with each distinct stack on one position settled once."""
    spots = (entries.rows.astype(np.int64) << 32) + entries.positions
    order = np.argsort(spots, kind="stable")
    rows, positions, codes = (column[order] for column in entries)
    is_first = np.diff(spots[order], prepend=_NO_POSITION - 1) > 0
    if is_first.all():
        return _Entries(rows, positions, codes)
    rows, positions, known = rows[is_first], positions[is_first], list(kinds)
    stacks = lists_of_each(pa.array(codes).cast(pa.string()), np.cumsum(is_first) - 1, len(rows))
    is_located = pa.array(positions != _NO_POSITION).cast(pa.string())
    stack_codes, texts = distinct(pc.binary_join_element_wise(is_located, pc.binary_join(stacks, " "), " "))
    settled = []
    for located, *members in map(str.split, texts):
        stack = {Modification(0 if located == "true" else None, *known[int(code)]) for code in members}
        settled.append([kinds[item.name, item.site] for item in sorted(restacked(stack))])
    sources, picks = _spread(stack_codes, settled)
    return _Entries(rows[sources], positions[sources], np.array([code for own in settled for code in own])[picks])


def _spread(codes: IntArray, lists: Sequence[Sequence[object]]) -> tuple[IntArray, IntArray]:
    """For each member of each code's list: its place in `codes`, and its place in the lists laid end to end."""
    return members_of_lists(np.array(list(map(len, lists)), np.intp), codes)
