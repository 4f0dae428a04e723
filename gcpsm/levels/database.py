"""--fasta: finding peptides in the proteins. I and L count as one residue."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from gcpsm.errors import InputError, shorten
from gcpsm.psms.source import Source
from gcpsm.readers.fasta import read_fasta
from gcpsm.readers.files import Reading
from gcpsm.settings import Settings
from gcpsm.support.arrays import BoolArray, HashArray, IntArray
from gcpsm.support.columns import Column, as_text, string_buffers, whole
from gcpsm.support.hashing import LOW_BYTES, words_at_each_byte
from gcpsm.support.progress import Progress
from gcpsm.support.ranges import members_of_ranges

_START = 6  # residues, by which the proteins are indexed
_BITS = 5  # for a residue
_PLACE_BITS = 64 - _START * _BITS
_CANDIDATES_AT_ONCE = 2**21
_ENOUGH_TO_JUDGE = 20
_GAP = "_" * 8
"""Between the proteins, and wide enough to pad a window at either end."""


class Matches(NamedTuple):
    """One entry for each place where a peptide occurs, in the order of the peptides."""

    peptides: IntArray
    proteins: IntArray
    starts: IntArray
    """From 0, within the protein."""


@dataclass(frozen=True)
class Database:
    name: str
    accessions: list[str]
    text: str
    """All sequences, with a gap before and after each."""
    offsets: IntArray
    """Where each protein starts in `text`."""
    warnings: list[str]

    @classmethod
    def read(cls, path: str, settings: Settings, progress: Progress | None = None) -> "Database":
        source = Source(path, Path(path))
        sequences = read_fasta(Reading(Path(path), source, settings, progress))
        steps = np.array([len(sequence) + len(_GAP) for sequence in sequences.values()])
        text = _GAP.join(["", *sequences.values(), ""])
        return cls(path, list(sequences), text, np.cumsum(steps) - steps + len(_GAP), source.warnings)

    def build_index(self) -> None:
        """`locate` would do it when first called."""
        _ = self._index, self._words

    def locate(self, peptides: Column) -> Matches:
        offsets, letters = string_buffers(whole(pc.replace_substring(as_text(peptides), "I", "L")))
        words, starts, lengths = (
            words_at_each_byte(letters),
            offsets[:-1].astype(np.int64),
            np.diff(offsets).astype(np.int64),
        )
        found = []
        for rows, places in self._candidates(words[starts], lengths):
            same = _equal(words, starts[rows], self._words, places, lengths[rows])
            found.append((rows[same], places[same]))
        rows, places = (np.concatenate([np.zeros(0, np.int64), *(pair[side] for pair in found)]) for side in (0, 1))
        order = np.argsort(rows, kind="stable")
        proteins = np.searchsorted(self.offsets, places[order], "right") - 1
        return Matches(rows[order], proteins, places[order] - self.offsets[proteins])

    def lacking(self, peptides: Column, found: BoolArray) -> list[str]:
        """A warning of the target peptides that were not `found`. If that is most of them, it is the wrong file."""
        missing = int(np.count_nonzero(~found))
        if not missing:
            return []
        example = shorten(pc.min(as_text(peptides).filter(~found)).as_py())
        text = f"{self.name} lacks {missing:,} of {len(found):,} target peptides, such as {example}."
        if missing == len(found) or (len(found) >= _ENOUGH_TO_JUDGE and missing > len(found) / 2):
            raise InputError(f"{text}\nIs it of another species? Give the database that was searched.")
        return [text]

    @cached_property
    def _letters(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.text.replace("I", "L").encode(), np.uint8)

    @cached_property
    def _words(self) -> HashArray:
        return words_at_each_byte(self._letters)

    @cached_property
    def _index(self) -> HashArray:
        """Every place in `text`, sorted by the residues that start there, which are in the number's high bits."""
        count = len(self._letters) - _START
        codes, starts = self._letters & (2**_BITS - 1), np.zeros(count, np.uint32)
        for step in range(_START):
            starts <<= _BITS
            starts |= codes[step : step + count]
        index = starts.astype(np.uint64)
        index <<= np.uint64(_PLACE_BITS)
        index |= np.arange(count, dtype=np.uint64)
        index.sort()
        return index

    def _candidates(self, first_words: HashArray, lengths: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
        """In batches: peptides' rows, and places in `text` that start as they do."""
        lowest = np.zeros(len(lengths), np.uint64)
        for step in range(_START):
            code = (first_words >> np.uint64(8 * step)) & np.uint64(2**_BITS - 1)
            lowest |= np.where(step < lengths, code, np.uint64(0)) << np.uint64(64 - _BITS * (step + 1))
        free_bits = (64 - _BITS * np.clip(lengths, 1, _START)).astype(np.uint64)
        highest = lowest | ((np.uint64(1) << free_bits) - np.uint64(1))
        # In order, the searches stay in cache.
        rows = np.argsort(lowest)
        firsts = np.searchsorted(self._index, lowest[rows])
        counts = (np.searchsorted(self._index, highest[rows], "right") - firsts) * (lengths[rows] > 0)
        cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _CANDIDATES_AT_ONCE)) + 1
        for some, first, count in zip(*(np.split(x, cuts) for x in (rows, firsts, counts)), strict=True):
            owners, entries = members_of_ranges(first, count)
            yield some[owners], (self._index[entries] & np.uint64(2**_PLACE_BITS - 1)).astype(np.int64)


def _equal(words: HashArray, at: IntArray, others: HashArray, others_at: IntArray, lengths: IntArray) -> IntArray:
    """Which pairs of stretches are the same. The gap after a protein ends any comparison before the text does."""
    equal, rows, done = [], np.arange(len(at)), 0
    while len(rows):
        left = lengths[rows] - done
        differences = words[at[rows] + done] ^ others[others_at[rows] + done]
        same = (differences & LOW_BYTES[np.minimum(left, 8)]) == 0
        equal.append(rows[same & (left <= 8)])
        rows, done = rows[same & (left > 8)], done + 8
    return np.sort(np.concatenate([rows, *equal]))
