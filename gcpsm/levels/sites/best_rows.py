"""From the accepted PSMs' placements to one row for each site."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gcpsm.errors import InputError
from gcpsm.levels.database import Database
from gcpsm.levels.sites.in_proteins import Homes, find_homes, protein_columns
from gcpsm.loading.dataset import Dataset
from gcpsm.loading.sites.placements import Localised, Placements, residue_name
from gcpsm.psms.identity import sequence_keys
from gcpsm.support.arrays import IntArray
from gcpsm.support.columns import as_text, numbered, to_numpy
from gcpsm.support.hashing import mix

_COLUMNS = ("peptide", "proteins", "run", "spectrum")
_RESIDUES = pa.array([residue_name(code) for code in range(256)])


def across_inputs(psms: Dataset) -> dict[str, Localised]:
    """Each modification's placements, with `rows` that count the dataset's PSMs."""
    starts = np.cumsum([0, *(part.rows for part in psms.parts)])
    joined = {}
    for name in sorted({name for part in psms.parts for name in part.sites}):
        parts = [(part, start) for part, start in zip(psms.parts, starts, strict=False) if name in part.sites]
        bases = {part.sites[name].basis: part.sources[0].name for part, _ in parts if part.sites[name].basis}
        if len(bases) > 1:
            kinds = " and ".join(f"{basis} in {file}" for basis, file in bases.items())
            raise InputError(f"{name} is localised by {kinds}, which cannot be ranked together."
                             "\nFilter them apart, or give every file the same kind of evidence.")  # fmt: skip
        own = [(part.sites[name].placements, start) for part, start in parts]
        joined[name] = Localised(
            Placements.joined([replace(placed, rows=placed.rows + start) for placed, start in own]),
            next(iter(bases), ""),
            tuple(warning for part, _ in parts for warning in part.sites[name].warnings),
        )
    return joined


@dataclass(frozen=True)
class Carriers:
    """The PSMs that sites may come from."""

    psms: Dataset
    rows: IntArray
    table: pa.Table
    database: Database | None
    homes: Homes | None

    @classmethod
    def of(cls, psms: Dataset, placements: Iterable[Placements], database: Database | None) -> "Carriers":
        is_carrier = np.zeros(len(psms.scores), bool)
        for placed in placements:
            is_carrier[placed.rows] = True
        rows = np.flatnonzero(is_carrier)
        tables = [
            pa.table({name: as_text(table[name]) for name in _COLUMNS}) for _, table, _ in psms.tables(rows, _COLUMNS)
        ]
        table = pa.concat_tables(tables).combine_chunks()
        homes = find_homes(table, database, psms.settings.decoy_pattern) if database else None
        return cls(psms, rows, table, database, homes)

    def sites(self, placed: Placements) -> tuple[Placements, pa.Table]:
        """Each site's best localised placement, and its row of the sites table, but for the verdict."""
        own = np.searchsorted(self.rows, placed.rows)
        keys = mix(sequence_keys(self.table)[own], placed.positions.astype(np.uint64))
        if self.homes:
            # A terminus stands at its outermost residue.
            lengths = to_numpy(pc.binary_length(self.table["peptide"]))[own]
            proteins, places = self.homes.proteins[own], self.homes.starts[own] + placed.positions.clip(1, lengths) - 1
            in_protein = (proteins.astype(np.int64) << 40) + (places << 8) + placed.residues
            keys = np.where(proteins < 0, keys, in_protein.astype(np.uint64))
        best, counts = self._best_of_each(keys, placed)
        rows, kept = self.table.take(own[best]), placed.where(best)
        columns = {
            "residue": _RESIDUES.take(kept.residues),
            "peptide": rows["peptide"],
            "position": kept.positions,
            "proteins": self.homes.lists.take(own[best]) if self.homes else rows["proteins"],
            "psms": counts,
            "localisation": kept.values,
            "run": rows["run"],
            "spectrum": rows["spectrum"],
        }
        if self.database:
            columns |= protein_columns(self.database, proteins[best], places[best])
        return kept, pa.table(columns)

    def _best_of_each(self, keys: IntArray, placed: Placements) -> tuple[IntArray, IntArray]:
        """And each site's count of PSMs. Among equal localisations the score decides, and then the spectrum's key."""
        sites, _ = numbered(keys)
        counts, left = np.bincount(sites), np.arange(len(sites))
        lots = (self.psms.keys[placed.rows] >> np.uint64(1)).astype(np.int64)
        values = np.where(np.isnan(placed.values), -np.inf, placed.values)
        for merits in (values, self.psms.scores[placed.rows], lots, left):
            highest = np.empty(len(counts), merits.dtype)
            highest[sites[left]] = merits[left]
            np.maximum.at(highest, sites[left], merits[left])
            left = left[merits[left] == highest[sites[left]]]
        return left, counts[sites[left]]
