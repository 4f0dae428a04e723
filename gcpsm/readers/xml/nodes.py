"""Plainly written XML as columns, with no object for each element.

Cut at its quotation marks, such XML alternates between attribute values and the markup between them. The markup takes
only a few distinct forms, and each is parsed once. Whatever is not plain, or not well formed, raises `Unsure`.
"""

import html
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm import limits
from gcpsm.readers.xml.stream import Unsure
from gcpsm.support.arrays import IntArray
from gcpsm.support.columns import Column, as_text, map_distinct, string_buffers, to_numpy
from gcpsm.support.ranges import members_of_lists

_NAME, _SPACE = r"(?:xmlns:)?[A-Za-z_][\w.-]*", r"[ \t\r\n]"
_ATTRIBUTE = rf'{_SPACE}+({_NAME}){_SPACE}*={_SPACE}*"'
_SAME_TAG = re.compile(rf'"{_ATTRIBUTE}')
_MARKUP = re.compile(
    rf'(?:"{_SPACE}*(/?)>)?((?:{_SPACE}|</{_NAME}{_SPACE}*>|<{_NAME}{_SPACE}*/?>)*+)(?:<({_NAME}){_ATTRIBUTE})?'
)
_REFERENCE = re.compile(r"&(?:amp|lt|gt|quot|apos|#(?:9|10|13|3[2-9]|[4-9]\d));")
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9A-Fa-f]+);)")
_ANY = ""
ROOT = np.zeros(1, np.int32)


class _Gap(NamedTuple):
    events: list[tuple[int, str]]
    """+1 and a name for each element that opens, and -1 for each that closes."""
    attribute: str
    not_for_values: int
    """How many of its characters are ones that a plain value never holds."""


@lru_cache(maxsize=2**12)
def _parse_gap(text: str) -> _Gap:
    special = sum(map(text.count, "<\t\r\n"))
    if found := _SAME_TAG.fullmatch(text):
        return _Gap([], found[1], special)
    if not (found := _MARKUP.fullmatch(text)):
        raise Unsure
    events = [(-1, _ANY)] if found[1] else []
    for closing, name, empty in re.findall(rf"<(/?)({_NAME})\s*(/?)>", found[2]):
        events += [(-1 if closing else 1, name), (-1, name)][: 1 + bool(empty)]
    if found[3]:
        events.append((1, found[3]))
    return _Gap(events, found[4] or "", special)


class Nodes:
    """The elements of one UTF-8 document without text, numbered in document order. The root is 0."""

    def __init__(self, data: bytes) -> None:
        codes, gaps, self._segments = _cut_at_quotes(data)
        self._tag_codes = _numbered([_ANY, *(name for gap in gaps for _, name in gap.events)])
        self._attribute_codes = _numbered([gap.attribute for gap in gaps])
        self._attributes = np.array([self._attribute_codes[gap.attribute] for gap in gaps], np.int16).take(codes[:-1])
        listed = np.array([(step, self._tag_codes[name]) for gap in gaps for step, name in gap.events], np.int16)
        sizes = np.array([len(gap.events) for gap in gaps])
        places = np.flatnonzero((sizes > 0).take(codes))
        eventful = codes.take(places)
        _, events = members_of_lists(sizes, eventful)
        self._tags, self._parents = _tree(listed[:, 0].take(events), listed[:, 1].take(events))
        opened = np.array([sum(step > 0 for step, _ in gap.events) for gap in gaps], np.int32)
        # An element's attributes lie side by side. Its first follows the gap in which it opens.
        self._firsts = np.append(np.repeat(places, opened.take(eventful)), len(self._attributes))
        self._has_references = b"&" in data
        _refuse_repeats(self._attributes, self._firsts)

    def count(self, tag: str) -> int:
        return int(np.count_nonzero(self._tags == self._tag_codes.get(tag, -1)))

    def children(self, parents: IntArray, tag: str | None = None) -> tuple[IntArray, IntArray]:
        """The children of `parents`, and for each the place of its own among them."""
        if tag and tag not in self._tag_codes:
            return np.zeros(0, np.intp), np.zeros(0, np.intp)
        found = np.flatnonzero(self._tags == self._tag_codes[tag]) if tag else np.arange(len(self._tags))
        within = self._places(parents).take(self._parents.take(found))
        return found[within >= 0], within[within >= 0]

    def attribute(self, elements: IntArray, *spellings: str, required: bool = False) -> Column:
        """Each element's value, or null."""
        rows = self._rows(elements, [self._attribute_codes[x] for x in spellings if x in self._attribute_codes])
        missing = rows < 0
        is_incomplete = missing.any()
        if required and is_incomplete:
            raise Unsure
        places = pa.array(2 * rows + 1, mask=missing if is_incomplete else None)
        values = pc.take(self._segments, places, boundscheck=False)
        if self._has_references and ord("&") in string_buffers(values)[1]:
            return pc.if_else(missing, None, as_text(map_distinct(_unescape, values)))
        return values

    def _rows(self, elements: IntArray, codes: list[int]) -> IntArray:
        """Which of all attributes is each element's one with such a code, or -1."""
        if not (codes and len(elements)):
            return np.full(len(elements), -1)
        firsts, ends = self._firsts.take(elements), self._firsts[1:].take(elements)
        # Writers keep to one order, so the first element usually shows where all have it.
        if len(codes) == 1 and codes[0] in (own := self._attributes[firsts[0] : ends[0]].tolist()):
            rows: IntArray = firsts + own.index(codes[0])
            if (rows < ends).all() and (self._attributes.take(rows) == codes[0]).all():
                return rows
        rows = np.full(len(elements), -1)
        for code in codes:
            given = np.append(np.flatnonzero(self._attributes == code), len(self._attributes))
            nearest = given[np.searchsorted(given, firsts)]
            if np.any((nearest < ends) & (rows >= 0)):
                raise Unsure
            rows = np.where(nearest < ends, nearest, rows)
        return rows

    def _places(self, elements: IntArray) -> IntArray:
        """For every element its place in `elements`, or -1. One more entry stands for the root's parent."""
        places = np.full(len(self._tags) + 1, -1, np.int32)
        places[elements] = np.arange(len(elements))
        return places


def _numbered(names: list[str]) -> dict[str, int]:
    if len(codes := {name: code for code, name in enumerate(dict.fromkeys(names))}) >= 2**15:
        raise Unsure
    return codes


def _cut_at_quotes(data: bytes) -> tuple[IntArray, list[_Gap], Column]:
    """A code for each gap, the distinct gaps, and the gaps and values in turn as one array."""
    letters = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(letters == ord('"'))
    if len(quotes) % 2 or (b"&" in data and _BARE_AMPERSAND.search(data)):
        raise Unsure
    offsets = np.concatenate([[0], quotes, [len(data)]], dtype=np.int32, casting="unsafe")
    offsets[1:-1:2] += 1
    if len(data) > limits.XML_VALUE_BYTES and np.diff(offsets).max() > limits.XML_VALUE_BYTES:
        raise Unsure
    count, buffers = len(offsets) - 1, (pa.py_buffer(offsets), pa.py_buffer(data))
    # With every other entry marked as null, the gaps are encoded where they lie.
    gaps = pa.StringArray.from_buffers(count, *buffers, pa.py_buffer(b"\x55" * (count // 8 + 1))).dictionary_encode()
    codes = np.frombuffer(gaps.indices.buffers()[1], np.int32, count)[::2].astype(np.intp)
    parsed = [_parse_gap(text) for text in to_numpy(gaps.dictionary)]
    in_gaps = np.bincount(codes) @ np.array([gap.not_for_values for gap in parsed])
    if in_gaps != np.count_nonzero(letters < ord(" ")) + np.count_nonzero(letters == ord("<")):
        raise Unsure
    return codes, parsed, pa.StringArray.from_buffers(count, *buffers)


def _refuse_repeats(attributes: IntArray, firsts: IntArray) -> None:
    """No element may have one attribute twice."""
    counts = np.diff(firsts)
    bits = np.left_shift(np.uint64(1), (attributes & 63).astype(np.uint8))
    if np.bitwise_count(np.bitwise_or.reduceat(bits, firsts[:-1][counts > 0])).sum() < len(attributes):
        # Beyond 64 names, two share a bit.
        pairs = np.repeat(np.arange(len(counts), dtype=np.int64), counts) << 16 | attributes
        if len(np.unique(pairs)) < len(pairs):
            raise Unsure


def _tree(steps: IntArray, names: IntArray) -> tuple[IntArray, IntArray]:
    """Each element's tag and parent, once it is clear that every element closes under its own name."""
    depths = np.cumsum(steps, dtype=np.int32)
    if depths[-1] or depths[:-1].min(initial=1) < 1 or depths.max() >= limits.XML_DEPTH - 8:
        raise Unsure
    opens = steps > 0
    levels = (depths - opens).astype(np.uint8)
    # Within one level, opening and closing take turns.
    order = np.argsort(levels, kind="stable")
    opening, closing = names.take(order).reshape(-1, 2).T
    if np.any((opening != closing) & (closing != 0)):
        raise Unsure
    elements = np.flatnonzero(opens)
    levels = levels.take(elements)
    parents, above = np.full(len(levels), -1), np.zeros(1, np.intp)
    for level in range(1, int(levels.max()) + 1):
        members = np.flatnonzero(levels == level)
        child_counts = np.diff(np.searchsorted(members, above), append=len(members))
        parents[members], above = np.repeat(above, child_counts), members
    return names.take(elements), parents


def _unescape(value: str) -> str:
    if "&" in _REFERENCE.sub("", value):
        raise Unsure
    return _REFERENCE.sub(lambda found: html.unescape(found[0]), value)
