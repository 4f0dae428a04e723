"""Traits: the narrow columns that are kept in memory for every row, such as what it is grouped by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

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
        return Categories(self.codes[mask], self.names)


@dataclass(frozen=True)
class Numbers:
    """Values that can only be cut into groups once all inputs are known."""

    values: FloatArray

    def subset(self, mask: BoolArray) -> "Numbers":
        return Numbers(self.values[mask])


@dataclass(frozen=True)
class Hashes:
    """Identities too many to name, such as peptides."""

    values: HashArray

    def subset(self, mask: BoolArray) -> "Hashes":
        return Hashes(self.values[mask])


Trait = Categories | Numbers | Hashes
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
    parts = [trait for trait in traits if isinstance(trait, Categories)]
    codes = {name: code for code, name in enumerate(dict.fromkeys(name for part in parts for name in part.names))}
    small = np.min_scalar_type(len(codes))
    return Categories(
        np.concatenate([np.array([codes[x] for x in part.names], small)[part.codes] for part in parts]), list(codes)
    )
