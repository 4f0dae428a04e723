"""Peptidoforms in ProForma 2.0, built for a whole column at once."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.notation import Modification, from_text
from gcpsm.modifications.vocabularies import C_TERM, N_TERM, unimod_by_name
from gcpsm.support.columns import Column, as_text, distinct, string_buffers, whole

_ISOTOPES, _END = -2, 2**30
_ISOTOPE = re.compile(r"<\d*[A-Z][a-z]?>")


def peptidoforms(peptides: Column, modifications: Column) -> Column:
    sequences = whole(as_text(peptides))
    offsets, data = string_buffers(sequences)
    lengths = np.diff(offsets)
    codes, texts = distinct(modifications)
    used = np.bincount(codes, minlength=len(texts)).tolist()
    insertions = [_insertions(text) if rows else [] for text, rows in zip(texts, used, strict=True)]
    per_text = np.array([len(items) for items in insertions], np.int64)
    counts = np.where(lengths > 0, per_text[codes], 0)
    if not counts.any():
        return sequences
    places, tags = zip(*(item for items in insertions for item in items), strict=True)
    before = np.append(0, np.cumsum(counts))
    rows = np.repeat(np.arange(len(codes)), counts)
    which = (np.cumsum(per_text) - per_text)[codes[rows]] + np.arange(len(rows)) - before[rows]
    # Cut the sequences' shared buffer at each insertion, and interleave the cuts with the tags.
    cuts = np.concatenate(
        [offsets[:1], offsets[rows] + np.minimum(np.array(places)[which], lengths[rows]), offsets[-1:]]
    )
    segments = pa.StringArray.from_buffers(len(cuts) - 1, pa.py_buffer(cuts.astype(np.int32)), pa.py_buffer(data))
    inserted = pa.array(tags, pa.string()).take(which)
    order = np.empty(2 * len(rows) + 1, np.int64)
    order[0::2], order[1::2] = np.arange(len(rows) + 1), np.arange(len(rows)) + len(segments)
    woven = pa.concat_arrays([segments, inserted]).take(order)
    bounds = (offsets - offsets[0] + string_buffers(inserted)[0][before]).astype(np.int32)
    result = pa.StringArray.from_buffers(len(codes), pa.py_buffer(bounds), woven.buffers()[2])
    if data[offsets[0] : offsets[-1]].max() < 128:
        return result
    # Positions count bytes here, so text that is not ASCII could have been cut inside a character.
    return pc.if_else(pc.string_is_ascii(sequences), result, sequences)


@lru_cache(maxsize=2**18)
def _insertions(text: str) -> list[tuple[int, str]]:
    """(residues before it, text) for each piece to insert, in order."""
    places: dict[int, str] = {}
    for item in from_text(text):
        places[_place(item)] = places.get(_place(item), "") + _tag(item.name)
    dressing = {-1: "{}?", 0: "{}-", _END: "-{}"}
    return [(max(place, 0), dressing.get(place, "{}").format(tags)) for place, tags in sorted(places.items())]


def _place(item: Modification) -> int:
    if _ISOTOPE.fullmatch(item.kind):
        return _ISOTOPES
    return {N_TERM: 0, C_TERM: _END}.get(item.site, -1 if item.position is None else min(item.position, _END - 1))


@lru_cache(maxsize=2**14)
def _tag(name: str) -> str:
    if _ISOTOPE.fullmatch(name):
        return name
    if unknown := re.fullmatch(r"Unknown\((.+)\)", name):
        return f"[{unknown[1]}]"
    return f"[{name}]" if name in unimod_by_name() else "[INFO:" + re.sub(r"[\[\]|#]", "_", name) + "]"
