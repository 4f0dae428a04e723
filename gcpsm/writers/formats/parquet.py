"""gcpsm's tables as Parquet."""

from collections.abc import Iterable
from functools import partial

import pyarrow as pa

from gcpsm.decision.level_list import LIST_NAMES, MapRows
from gcpsm.decision.outcome import Outcome
from gcpsm.psms.schema import typed
from gcpsm.writers import parquet
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    for name in ("psms", "all") if outcome.settings.all else ("psms",):
        with staging.open(f".{name}.parquet") as file:
            parquet.write(file, _typed_slices(outcome, partial(outcome.map_psms, everything=name == "all")))
    for name, level in outcome.levels.items():
        with staging.open(f".{name}.parquet") as file:
            parquet.write(file, _typed_slices(outcome, level.map_rows))
    with staging.open(".groups.parquet") as file:
        parquet.write(file, [outcome.groups_table()])


def _typed_slices(outcome: Outcome, map_rows: MapRows) -> Iterable[pa.Table]:
    if outcome.dataset.in_memory:
        return [typed(pa.concat_tables(map_rows(lambda table: table)))]
    # Whether a text column is all numbers is known only from all of it, so a streamed table keeps such columns as text.
    return map_rows(lambda table: typed(table, find_numbers=False))


OUTPUT = Output(_write, tuple(f".{name}.parquet" for name in ("psms", "all", "groups", *LIST_NAMES)), holds_tables=True)
