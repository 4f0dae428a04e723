"""A column of modification lists, taken apart. Lists can be as many as the peptides, but their items are few."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.modifications.notation import Modification, from_text
from gcpsm.support.arrays import BoolArray, FloatArray, IntArray
from gcpsm.support.columns import Column, distinct, encoded, lists_of_each, numbered, to_numpy
from gcpsm.support.hashing import hash_text
from gcpsm.support.ranges import members_of_lists


@dataclass(frozen=True)
class Lists:
    """The distinct lists of a column. An entry is one item in one list."""

    of_row: IntArray
    texts: Column
    owners: IntArray
    """Each entry's list, in rising order."""
    entries: IntArray
    """Each entry's place in `items`."""
    items: list[Modification]
    item_texts: list[str]

    @classmethod
    def of(cls, modifications: Column) -> "Lists":
        of_row, texts = encoded(modifications)
        split = pc.split_pattern(texts, ";")
        flat, owners = pc.list_flatten(split), to_numpy(pc.list_parent_indices(split))
        is_item = to_numpy(pc.not_equal(flat, ""))
        entries, item_texts = distinct(flat.filter(is_item))
        return cls(of_row, texts, owners[is_item], entries, [_item(text) for text in item_texts], item_texts)

    def sums(self, value: Callable[[Modification], float]) -> FloatArray:
        """For each row, the sum of its items' values."""
        values = np.array([value(item) for item in self.items], np.float64)
        return np.bincount(self.owners, values[self.entries], len(self.texts)).astype(np.float64)[self.of_row]

    def uses(self) -> list[tuple[Modification, int]]:
        """How often each item occurs in the rows."""
        rows = np.bincount(self.of_row, minlength=len(self.texts))
        counts = np.bincount(self.entries, rows[self.owners], len(self.items))
        return list(zip(self.items, counts.astype(np.int64).tolist(), strict=True))

    def only(self, is_kept: BoolArray) -> Column:
        """The column with only the items that `is_kept` marks."""
        kept = is_kept[self.entries]
        return joined(self.owners[kept], self.entries[kept], self.item_texts, len(self.texts)).take(self.of_row)

    def entries_of(self, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Each entry of these rows: its row's place among them, and its item."""
        sizes = np.bincount(self.owners, minlength=len(self.texts))
        owners, places = members_of_lists(sizes, self.of_row[rows])
        return owners, self.entries[places]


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
    return pa.DictionaryArray.from_arrays(codes[lists.of_row], lists.texts.take(firsts))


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
