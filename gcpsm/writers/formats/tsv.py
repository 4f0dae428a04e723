"""gcpsm's tables as tab-separated text."""

from gcpsm.decision.outcome import Outcome
from gcpsm.writers import tsv
from gcpsm.writers.formats import Output
from gcpsm.writers.staging import Staging


def _write(staging: Staging, outcome: Outcome) -> None:
    for name in ("psms", "all") if outcome.settings.all else ("psms",):
        with staging.open(f".{name}.tsv") as file:
            tsv.write(file, outcome.map_psms(tsv.render, everything=name == "all"))


OUTPUT = Output(_write, (".psms.tsv", ".all.tsv"), holds_tables=True)
