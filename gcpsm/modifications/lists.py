"""A column of modification lists, taken apart. Lists can be as many as the peptides, but their items are few."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.notation import Modification, from_text
from gcpsm.support.arrays import BoolArray, FloatArray, IntArray
from gcpsm.support.columns import Column, as_text, distinct, encoded, lists_of_each, numbered, to_numpy, whole
from gcpsm.support.hashing import hash_text
from gcpsm.support.ranges import members_of_ranges

_MOST_SHARED = 2**20


@dataclass(frozen=True)
class Lists:
    """The distinct lists of a column. An entry is one item in one list."""

    of_row: IntArray
    texts: Column
    owners: IntArray
    """Each entry's list, in rising order."""
    starts: IntArray
    """Each list's first entry, and then the count of all."""
    entries: IntArray
    """Each entry's place in `items`."""
    items: list[Modification]
    item_texts: list[str]

    @classmethod
    def of(cls, modifications: Column) -> "Lists":
        of_row, texts = encoded(modifications)
        return replace(_taken_apart(_Same.of(texts)), of_row=of_row)

    @classmethod
    def of_slice(cls, modifications: Column) -> "Lists":
        """As `of`, but it may hold the other lists of the whole column, which are then taken apart only once."""
        column = whole(modifications)
        if not pa.types.is_dictionary(column.type) or column.null_count or len(column.dictionary) > _MOST_SHARED:
            return cls.of(column)
        return replace(_taken_apart(_Same.of(as_text(column.dictionary))), of_row=to_numpy(column.indices))

    def sums(self, value: Callable[[Modification], float]) -> FloatArray:
        """For each row, the sum of its items' values."""
        values = np.array([value(item) for item in self.items], np.float64)
        return np.bincount(self.owners, values[self.entries], len(self.texts)).astype(np.float64).take(self.of_row)

    def uses(self) -> list[tuple[Modification, int]]:
        """How often each item occurs in the rows."""
        rows = np.bincount(self.of_row, minlength=len(self.texts))
        counts = np.bincount(self.entries, rows[self.owners], len(self.items))
        return list(zip(self.items, counts.astype(np.int64).tolist(), strict=True))

    def narrowed(self, is_kept: BoolArray) -> "Lists":
        """With only the entries of the items that `is_kept` marks. The texts stay as they were."""
        kept = np.flatnonzero(is_kept.take(self.entries))
        owners = self.owners.take(kept)
        return replace(self, owners=owners, starts=_starts(owners, len(self.texts)), entries=self.entries.take(kept))

    def only(self, is_kept: BoolArray) -> Column:
        """The column with only the items that `is_kept` marks."""
        kept = self.narrowed(is_kept)
        return joined(kept.owners, kept.entries, self.item_texts, len(self.texts)).take(self.of_row)

    def entries_of(self, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Each entry of these rows: its row's place among them, and its item."""
        lists = self.of_row.take(rows)
        firsts = self.starts.take(lists)
        owners, places = members_of_ranges(firsts, self.starts.take(lists + 1) - firsts)
        return owners, self.entries.take(places)


@dataclass(frozen=True)
class _Same:
    """An array, equal to another in the same memory. Holding it keeps that memory from being used again."""

    texts: Column = field(compare=False)
    place: tuple[int, ...]

    @classmethod
    def of(cls, texts: Column) -> "_Same":
        return cls(texts, (texts.offset, len(texts), *(buffer.address for buffer in texts.buffers() if buffer)))


@lru_cache(maxsize=2)  # Many steps ask in turn about one column.
def _taken_apart(same: _Same) -> Lists:
    split = pc.split_pattern(same.texts, ";")
    flat, owners = pc.list_flatten(split), to_numpy(pc.list_parent_indices(split))
    is_item = to_numpy(pc.not_equal(flat, ""))
    entries, item_texts = distinct(flat.filter(is_item))
    owners, count, items = owners[is_item], len(same.texts), list(map(_item, item_texts))
    return Lists(np.arange(count), same.texts, owners, _starts(owners, count), entries, items, item_texts)


def _starts(owners: IntArray, count: int) -> IntArray:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count)))


def joined(rows: IntArray, entries: IntArray, item_texts: Sequence[str], count: int) -> Column:
    """A column of `count` lists, from their entries. `rows` rises."""
    items = pa.array(item_texts, pa.string()).take(entries)
    return pc.binary_join(lists_of_each(items, rows, count), ";").dictionary_encode()


def by_kinds(modifications: Column) -> Column:
    """Each list replaced by the first that has the same kinds, for work that does not look at positions."""
    lists = Lists.of(modifications)
    signatures = np.zeros(len(lists.texts), np.uint64)
    kinds = hash_text(pa.array([item.kind for item in lists.items], pa.string()))
    np.add.at(signatures, lists.owners, kinds[lists.entries])
    codes, _ = numbered(signatures)
    firsts = np.unique(codes, return_index=True)[1]
    return pa.DictionaryArray.from_arrays(codes.take(lists.of_row), lists.texts.take(firsts), safe=False)


def variable_only(modifications: Column, fixed: Column) -> Column:
    """`notation.variable_part` of each row."""
    lists, (fixed_codes, fixed_texts) = Lists.of(modifications), distinct(fixed)
    is_variable = np.array([[item.kind not in kinds.split(";") for item in lists.items] for kinds in fixed_texts], bool)
    if len(fixed_texts) == 1:
        return lists.only(is_variable[0])
    rows, entries = lists.entries_of(np.arange(len(fixed_codes)))
    kept = is_variable[fixed_codes[rows], entries] if len(rows) else np.zeros(0, bool)
    return joined(rows[kept], entries[kept], lists.item_texts, len(fixed_codes))


@lru_cache(maxsize=2**16)
def _item(text: str) -> Modification:
    return from_text(text)[0]
