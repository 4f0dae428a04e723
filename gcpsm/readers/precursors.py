"""Each PSM's precursor m/z, from whichever format's columns its table holds."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gcpsm.modifications.naming import PROTON
from gcpsm.psms.precursors import PrecursorColumns
from gcpsm.psms.schema import find_column, numbers_in
from gcpsm.readers.registry import PRECURSORS
from gcpsm.support.arrays import FloatArray


class PrecursorMz(NamedTuple):
    """NaN where the source does not say."""

    observed: FloatArray
    calculated: FloatArray


def precursor_mz(table: pa.Table) -> PrecursorMz:
    """Rows of several formats may stand in one table."""
    charges = numbers_in(table, "charge")
    charges[charges == 0] = np.nan
    observed, calculated = np.full((2, len(table)), np.nan)
    for columns in present(table):
        unknown = np.isnan(observed)
        observed[unknown] = _as_mz(numbers_in(table, columns.observed), charges, columns.unit)[unknown]
        calculated[unknown] = _as_mz(numbers_in(table, columns.calculated), charges, columns.unit)[unknown]
    by_shift = observed - numbers_in(table, "mass_shift") / np.abs(charges)
    return PrecursorMz(observed, np.where(np.isnan(calculated), by_shift, calculated))


def present(table: pa.Table) -> list[PrecursorColumns]:
    return [columns for columns in PRECURSORS if find_column(table.column_names, columns.observed)]


def _as_mz(values: FloatArray, charges: FloatArray, unit: str) -> FloatArray:
    if unit == "m/z":
        return values
    neutral = values - PROTON if unit == "MH+" else values
    return np.asarray((neutral + charges * PROTON) / np.abs(charges))
