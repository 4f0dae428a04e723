"""Peptidoforms in ProForma 2.0, built for a whole column at once."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.lists import Lists
from gcpsm.modifications.notation import Modification
from gcpsm.modifications.vocabularies import C_TERM, N_TERM, unimod_by_name
from gcpsm.support.arrays import IntArray
from gcpsm.support.columns import Column, as_text, string_buffers, whole

_ISOTOPES, _UNPLACED, _END = -2, -1, 2**30
_ISOTOPE = re.compile(r"<\d*[A-Z][a-z]?>")


def peptidoforms(peptides: Column, modifications: Column) -> Column:
    sequences = whole(as_text(peptides))
    offsets, data = string_buffers(sequences)
    lengths = np.diff(offsets)
    lists = Lists.of_slice(modifications)
    rows, entries = lists.entries_of(np.arange(len(sequences)))
    if not lengths.all():
        rows, entries = rows[lengths[rows] > 0], entries[lengths[rows] > 0]
    if not len(rows):
        return sequences
    places, inserted = _insertions(lists.items, rows, entries)
    before = np.append(0, np.cumsum(np.bincount(rows, minlength=len(sequences))))
    # Cut the sequences' shared buffer at each insertion, and interleave the cuts with the tags.
    cuts = np.concatenate([offsets[:1], offsets.take(rows) + np.clip(places, 0, lengths.take(rows)), offsets[-1:]])
    segments = pa.StringArray.from_buffers(len(cuts) - 1, pa.py_buffer(cuts.astype(np.int32)), pa.py_buffer(data))
    order = np.empty(2 * len(rows) + 1, np.int64)
    order[0::2], order[1::2] = np.arange(len(rows) + 1), np.arange(len(rows)) + len(segments)
    woven = pa.concat_arrays([segments, inserted]).take(order)
    bounds = (offsets - offsets[0] + string_buffers(inserted)[0][before]).astype(np.int32)
    result = pa.StringArray.from_buffers(len(sequences), pa.py_buffer(bounds), woven.buffers()[2])
    if data[offsets[0] : offsets[-1]].max() < 128:
        return result
    # Positions count bytes here, so text that is not ASCII could have been cut inside a character.
    return pc.if_else(pc.string_is_ascii(sequences), result, sequences)


def _insertions(items: list[Modification], rows: IntArray, entries: IntArray) -> tuple[IntArray, Column]:
    """For each row's entries, in the order of their places: that place, and the text to insert."""
    places = np.array([_place(item) for item in items]).take(entries)
    keys = rows * 2**32 + places
    if np.any(keys[1:] < keys[:-1]):
        order = np.argsort(keys, kind="stable")
        keys, places, entries = keys[order], places[order], entries[order]
    is_new_place = keys[1:] != keys[:-1]
    is_first, is_last = np.append(True, is_new_place), np.append(is_new_place, True)
    # The tags of one place share the sign that sets them off from the sequence.
    choices = 4 * entries
    for form, (is_beside, place) in enumerate(((is_last, _UNPLACED), (is_last, 0), (is_first, _END)), 1):
        choices[is_beside & (places == place)] += form
    tags = [form.format(_tag(item.name)) for item in items for form in ("{}", "{}?", "{}-", "-{}")]
    return places, pa.array(tags, pa.string()).take(choices)


@lru_cache(maxsize=2**14)
def _place(item: Modification) -> int:
    if _ISOTOPE.fullmatch(item.kind):
        return _ISOTOPES
    return {N_TERM: 0, C_TERM: _END}.get(
        item.site, _UNPLACED if item.position is None else min(item.position, _END - 1)
    )


@lru_cache(maxsize=2**14)
def _tag(name: str) -> str:
    if _ISOTOPE.fullmatch(name):
        return name
    if unknown := re.fullmatch(r"Unknown\((.+)\)", name):
        return f"[{unknown[1]}]"
    return f"[{name}]" if name in unimod_by_name() else "[INFO:" + re.sub(r"[\[\]|#]", "_", name) + "]"
