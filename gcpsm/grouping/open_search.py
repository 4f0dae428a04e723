"""Noticing an open search, whose modifications are in the precursor's mass shift and not on the peptide."""

import numpy as np
import pyarrow as pa

from gcpsm.psms.schema import numbers_in
from gcpsm.psms.source import Source

_BEYOND_ISOTOPES = 13.0  # Da. A low-resolution window of 3 m/z reaches 12 at charge 4.
_LEAST_SHARE, _LEAST_ROWS = 0.01, 3
_MANY_UNNAMED = 10
_ADVICE = "Grouping by modification does not tell them apart well: use --group-by mass-shift."


def point_to_mass_shift(table: pa.Table, source: Source) -> None:
    shifted = np.count_nonzero(np.abs(numbers_in(table, "mass_shift")) > _BEYOND_ISOTOPES)
    unnamed = sum(kind.startswith("Unknown(") for kind in source.modifications)
    if shifted >= max(_LEAST_ROWS, _LEAST_SHARE * len(table)):
        source.warn(
            f"{shifted:,} of {len(table):,} hits lie over {_BEYOND_ISOTOPES:g} Da from their precursor, "
            f"as in an open or mass-offset search. {_ADVICE}"
        )
    elif unnamed >= _MANY_UNNAMED and "mass_shift" in table.column_names:
        source.warn(f"{unnamed:,} modifications are masses without a name, as in a blind search. {_ADVICE}")
