"""gcpsm's tables as tab-separated text."""

from gcpsm.decision.level_list import LIST_NAMES
from gcpsm.decision.outcome import Outcome
from gcpsm.writers import tsv
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    for name in ("psms", "all") if outcome.settings.all else ("psms",):
        with staging.open(f".{name}.tsv") as file:
            tsv.write(file, outcome.map_psms(tsv.render, everything=name == "all"))
    for name, level in outcome.levels.items():
        with staging.open(f".{name}.tsv") as file:
            tsv.write(file, level.map_rows(tsv.render))


OUTPUT = Output(_write, tuple(f".{name}.tsv" for name in ("psms", "all", *LIST_NAMES)), holds_tables=True)
