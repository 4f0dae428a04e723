"""A seeded search with a real one's variety, which the benchmark inputs write in each engine's layout.

As in the corpus's phosphoproteome, most peptides are distinct, most are modified, and some are in several proteins.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from gcpsm.modifications.naming import RESIDUE_MASS, WATER
from gcpsm.paper.spectra import _FREQUENCIES

PROTEINS = 20_000
_PROTEIN_LENGTH = 550


class Kind(NamedTuple):
    name: str
    unimod: int
    mass: float


FIXED = Kind("Carbamidomethyl", 4, 57.021464)
OXIDATION, PHOSPHO, ACETYL = (
    Kind("Oxidation", 35, 15.994915),
    Kind("Phospho", 21, 79.966331),
    Kind("Acetyl", 1, 42.010565),
)
_CHANCES = {"S": (PHOSPHO, 0.35), "T": (PHOSPHO, 0.15), "Y": (PHOSPHO, 0.1), "M": (OXIDATION, 0.3), "C": (FIXED, 1)}


class Hit(NamedTuple):
    peptide: str
    modifications: list[tuple[int, Kind]]
    """By position, with 0 for the N-terminus. The fixed ones are among them."""
    proteins: list[str]
    is_decoy: bool
    is_right: bool
    goodness: float
    """Standard normal for a wrong match, and 3.5 higher for a right one."""
    charge: int
    mass: float


@cache
def proteome() -> dict[str, str]:
    weights = np.array(list(_FREQUENCIES.values()))
    letters = np.frombuffer("".join(_FREQUENCIES).encode(), np.uint8)
    rows = np.random.default_rng(0).choice(letters, (PROTEINS, _PROTEIN_LENGTH), p=weights / weights.sum())
    rows[1::10, :200] = rows[::10, :200]  # paralogues
    return {f"sp|P{n:05d}|SIM{n}_HUMAN": row.tobytes().decode() for n, row in enumerate(rows)}


def hits(count: int, seed: int) -> list[Hit]:
    """Two in five are right, and those come from half of the proteins. Decoys are reversed as Comet does it."""
    random, (accessions, sequences) = np.random.default_rng(seed), zip(*proteome().items(), strict=True)
    right = random.random(count) < 0.4
    decoy = ~right & (random.random(count) < 0.5)
    proteins = np.where(right, random.integers(PROTEINS // 2, size=count), random.integers(PROTEINS, size=count))
    starts, lengths = random.integers(_PROTEIN_LENGTH - 40, size=count), 7 + np.minimum(random.poisson(9, count), 30)
    goodness, charges = random.normal(size=count) + 3.5 * right, random.choice([2, 3, 4], count, p=[0.6, 0.3, 0.1])
    draws, found = iter(random.random(12 * count + 40).tolist()), []
    columns = (proteins, starts, lengths, decoy, right, goodness, charges)
    for protein, start, length, is_decoy, *rest in zip(*(column.tolist() for column in columns), strict=True):
        peptide = sequences[protein][start : start + length]
        if is_decoy:
            peptide = peptide[-2::-1] + peptide[-1]
        placed = [(0, ACETYL)] if next(draws) < 0.02 else []
        for position, residue in enumerate(peptide, 1):
            if residue in _CHANCES and next(draws) < _CHANCES[residue][1]:
                placed.append((position, _CHANCES[residue][0]))
        is_shared = protein % 10 < 2 and start + length <= 200
        owners = [protein - protein % 10, protein - protein % 10 + 1] if is_shared else [protein]
        names = [f"DECOY_{accessions[n]}" if is_decoy else accessions[n] for n in owners]
        mass = WATER + sum(map(RESIDUE_MASS.get, peptide)) + sum(kind.mass for _, kind in placed)
        found.append(Hit(peptide, placed, names, is_decoy, *rest, mass))
    return found
