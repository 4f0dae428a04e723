"""Precursor mass errors and charge states."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from gcpsm.modifications.masses import ISOTOPE_SPACING, neutral_masses
from gcpsm.modifications.naming import PROTON
from gcpsm.psms.schema import numbers_in
from gcpsm.qc.absent import Absent
from gcpsm.readers.precursors import precursor_mz
from gcpsm.support.arrays import FloatArray

CHARGES = ("1", "2", "3", "4", "5+")
_MOST_ISOTOPES = 3
_MOST_EXACT = 0.25
_FEWEST_NEAR = 0.05
_BINS = 40
_REACHES = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)


@dataclass(frozen=True)
class MassError:
    """In ppm: observed minus calculated."""

    median: float
    quartiles: list[float]
    reach: int
    """The histogram runs from -reach to reach, and its end bins hold all beyond."""
    counts: list[int]


def mass_error(table: pa.Table) -> MassError:
    shifts, masses = _shifts_and_masses(table)
    is_known = np.isfinite(shifts) & np.isfinite(masses) & (masses > 0)
    shifts, masses = shifts[is_known], masses[is_known]
    if not len(shifts):
        raise Absent("The input gives no measured precursor mass with a charge and a calculated mass.")
    # A PIN can have six digits, and some converters write the calculated mass in both columns.
    if np.mean(shifts == 0) > _MOST_EXACT:
        raise Absent("The input's masses are too coarsely rounded, or were not measured.")
    # An instrument often takes a later isotope for the first. A larger shift is an open search's modification.
    isotopes = np.round(shifts / ISOTOPE_SPACING)
    errors = (1e6 * (shifts - isotopes * ISOTOPE_SPACING) / masses)[np.abs(isotopes) <= _MOST_ISOTOPES]
    if len(errors) < _FEWEST_NEAR * len(shifts):
        raise Absent("Hardly any precursor lies near its peptide's mass.")
    low, median, high = np.quantile(errors, [0.25, 0.5, 0.75]).tolist()
    reach = next((x for x in _REACHES if x >= abs(median) + 2.5 * (high - low)), _REACHES[-1])
    counts = np.histogram(np.clip(errors, -reach, reach), _BINS, (-reach, reach))[0]
    return MassError(median, [low, high], reach, counts.tolist())


def _shifts_and_masses(table: pa.Table) -> tuple[FloatArray, FloatArray]:
    """In Da. Where the input has no calculated mass, the peptide gives it."""
    charges = numbers_in(table, "charge")
    charges[charges == 0] = np.nan
    observed, calculated = (mz * np.abs(charges) - charges * PROTON for mz in precursor_mz(table))
    if np.isnan(calculated).any():
        calculated = np.where(
            np.isnan(calculated), neutral_masses(table["peptide"], table["modifications"]), calculated
        )
    return np.where(np.isnan(observed), numbers_in(table, "mass_shift"), observed - calculated), calculated


def charge_shares(table: pa.Table) -> list[float]:
    """One for each of CHARGES."""
    charges = np.abs(numbers_in(table, "charge"))
    charges = np.minimum(charges[charges >= 1], len(CHARGES)).astype(int)
    if not len(charges):
        raise Absent("The input gives no charges.")
    return list((np.bincount(charges - 1, minlength=len(CHARGES)) / len(charges)).tolist())
