"""Mass shifts for the formats that give no calculated mass."""

import math
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from gcpsm.modifications.masses import neutral_masses
from gcpsm.modifications.naming import PROTON, RESIDUE_MASS, WATER, mass_of
from gcpsm.modifications.notation import Modification
from gcpsm.support.columns import Column, to_numpy


def peptide_mass(peptide: str, modifications: Iterable[Modification]) -> float:
    """The neutral monoisotopic mass, or NaN if that of a residue or a modification is not known."""
    residues = sum(RESIDUE_MASS.get(residue, math.nan) for residue in peptide)
    return WATER + residues + sum(mass_of(item.name) or math.nan for item in modifications)


def shifts_from_masses(observed: Column, peptides: Column, modifications: Column) -> Column:
    calculated = neutral_masses(peptides, modifications)
    return pa.array(np.round(to_numpy(observed) - calculated, 6), from_pandas=True)


def shifts_from_mz(mz: Column, charges: Column, peptides: Column, modifications: Column) -> Column:
    signed = to_numpy(charges.cast(pa.float64()))
    neutral = np.where(signed == 0, np.nan, to_numpy(mz) * np.abs(signed) - signed * PROTON)
    return shifts_from_masses(pa.array(neutral), peptides, modifications)
