"""Which of an input's columns are features, and their values."""

import numpy as np
import pyarrow as pa

from gcpsm.loading.traits import Columns
from gcpsm.psms.schema import numbers_in
from gcpsm.psms.source import Source
from gcpsm.settings import Settings


def extract(settings: Settings, table: pa.Table, source: Source) -> Columns:
    """The engine's own features, as float32 with NaN where there is no value."""
    names = [*source.features, *settings.feature]
    return Columns(len(table), {name: numbers_in(table, name).astype(np.float32) for name in names}, np.nan)
