"""The simulated search as columns, in as many runs as an input needs.

Python spells out one block of hits. Each run repeats it with two more residues on every peptide and with new scores, so
that most peptides stay distinct at any size.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.search import Hit, hits
from gcpsm.modifications.naming import RESIDUE_MASS

ENDINGS = ["".join(pair) for pair in product("ADEFGHLNPQVWMSTY", "KRADEFGHLNPQV")]
_BLOCK = 250_000


def join(*parts, by=""):
    """Text from columns and constants."""
    texts = [part if isinstance(part, str) else pc.cast(part, pa.string()) for part in parts]
    return pc.binary_join_element_wise(*texts, by)


def decimals(values, digits):
    """Numbers as printf writes them, with their trailing zeros."""
    return pa.array(np.asarray(values, float)).cast(pa.decimal128(18, digits))


class Run:
    """One run's hits. `spelled` holds the block's texts, whose peptides still lack this run's `ending`."""

    def __init__(self, number: int, block: dict[str, np.ndarray], spelled: dict[str, pa.Array], ending: str):
        self.name, self.ending = f"20240611_HeLa_phospho_F{number:03d}", ending
        self.random, self.spelled, self.rows = np.random.default_rng(number), spelled, len(block["charge"])
        self.is_decoy, self.is_right, self.charges = block["is_decoy"], block["is_right"], block["charge"]
        self.scans = 1000 + np.cumsum(self.random.integers(1, 3, self.rows))
        self.goodness = self.feature(3.5)
        self.peptides = join(spelled["peptide"], self.ending)
        self.lengths = pc.binary_length(self.peptides)
        self.calculated = block["mass"] + sum(map(RESIDUE_MASS.get, self.ending))
        self.errors = self.calculated * self.random.normal(size=self.rows) * np.where(self.is_right, 2e-6, 6e-6)
        self.observed = self.calculated + self.errors

    def feature(self, gain=0.5):
        """Standard normal, and `gain` higher for a right match."""
        return self.random.normal(size=self.rows) + gain * self.is_right

    def shares(self):
        return self.random.random(self.rows)

    def counts(self, low, high):
        return self.random.integers(low, high + 1, self.rows)

    def any_of(self, texts):
        return pa.array(list(texts)).take(self.counts(0, len(texts) - 1))


def runs(rows: float, block_rows: int = _BLOCK, **spellings: Callable[[Hit], str]) -> Iterator[Run]:
    """Runs of equal size, which have `rows` hits between them. A lone run's peptides are the proteome's own."""
    count = -(-int(rows) // block_rows)
    found = hits(int(rows) // count, 1)
    block = {x: np.array([getattr(hit, x) for hit in found]) for x in ("is_decoy", "is_right", "charge", "mass")}
    spellings["peptide"] = lambda hit: hit.peptide
    spelled = {name: pa.array(map(spell, found), pa.string()) for name, spell in spellings.items()}
    endings = ENDINGS if count > 1 else [""]
    return (Run(number, block, spelled, endings[number % len(endings)]) for number in range(count))
