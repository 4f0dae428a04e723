"""gcpsm's tables as Parquet."""

from collections.abc import Iterable

import pyarrow as pa

from gcpsm.decision.outcome import Outcome
from gcpsm.psms.schema import typed
from gcpsm.writers import parquet
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    for name in ("psms", "all") if outcome.settings.all else ("psms",):
        with staging.open(f".{name}.parquet") as file:
            parquet.write(file, _typed_slices(outcome, everything=name == "all"))
    with staging.open(".groups.parquet") as file:
        parquet.write(file, [outcome.groups_table()])


def _typed_slices(outcome: Outcome, everything: bool) -> Iterable[pa.Table]:
    if outcome.dataset.in_memory:
        return [typed(outcome.psms(everything))]
    # Whether a text column is all numbers is known only from all of it, so a streamed table keeps such columns as text.
    return outcome.map_psms(lambda table: typed(table, find_numbers=False), everything)


OUTPUT = Output(_write, (".psms.parquet", ".all.parquet", ".groups.parquet"), holds_tables=True)
