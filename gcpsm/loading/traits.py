"""Traits: the narrow columns that are kept in memory for every row, such as what it is grouped by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gcpsm.psms.source import Source
from gcpsm.support.arrays import BoolArray, FloatArray, HashArray, IntArray


@dataclass(frozen=True)
class Categories:
    """A name for each row, held as a code."""

    codes: IntArray
    names: list[str]

    @classmethod
    def of(cls, codes: IntArray, names: Sequence[str]) -> "Categories":
        """`names` may repeat."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        return cls(np.array([numbers[name] for name in names], np.min_scalar_type(len(numbers)))[codes], list(numbers))

    def subset(self, mask: BoolArray) -> "Categories":
        return Categories(self.codes.compress(mask), self.names)


@dataclass(frozen=True)
class Numbers:
    """Values that can only be cut into groups once all inputs are known."""

    values: FloatArray

    def subset(self, mask: BoolArray) -> "Numbers":
        return Numbers(self.values.compress(mask))


@dataclass(frozen=True)
class Hashes:
    """Identities too many to name, such as peptides."""

    values: HashArray

    def subset(self, mask: BoolArray) -> "Hashes":
        return Hashes(self.values.compress(mask))


@dataclass(frozen=True)
class Columns:
    """Numbers under names that can differ between the inputs."""

    rows: int
    values: dict[str, NDArray[Any]]
    absent: float
    """What stands in the rows of an input that lacks a column."""

    def subset(self, mask: BoolArray) -> "Columns":
        kept = {name: column[mask] for name, column in self.values.items()}
        return Columns(int(np.count_nonzero(mask)), kept, self.absent)


Trait = Categories | Numbers | Hashes | Columns
Extractor = Callable[[pa.Table, Source], Trait]
"""Takes one trait from one input's table."""


def join_traits(traits: Sequence[Trait]) -> Trait:
    """One trait from several inputs, laid end to end."""
    if len(traits) == 1:
        return traits[0]
    if numbers := [trait.values for trait in traits if isinstance(trait, Numbers)]:
        return Numbers(np.concatenate(numbers))
    if hashes := [trait.values for trait in traits if isinstance(trait, Hashes)]:
        return Hashes(np.concatenate(hashes))
    if tables := [trait for trait in traits if isinstance(trait, Columns)]:
        return _join_columns(tables)
    parts = [trait for trait in traits if isinstance(trait, Categories)]
    codes = {name: code for code, name in enumerate(dict.fromkeys(name for part in parts for name in part.names))}
    small = np.min_scalar_type(len(codes))
    return Categories(
        np.concatenate([np.array([codes[x] for x in part.names], small)[part.codes] for part in parts]), list(codes)
    )


def _join_columns(parts: Sequence[Columns]) -> Columns:
    """It empties the parts as it goes, so that the numbers are not held twice."""
    types = {name: column.dtype for part in parts for name, column in part.values.items()}
    joined = {}
    for name, dtype in types.items():
        joined[name] = np.concatenate(
            [part.values.pop(name) if name in part.values else np.full(part.rows, part.absent, dtype) for part in parts]
        )
    return Columns(sum(part.rows for part in parts), joined, parts[0].absent)
