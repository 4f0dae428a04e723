"""Writers, and the set of files that a run leaves."""

import json
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from gcpsm.experiment import Experiment
from gcpsm.outcome import Outcome
from gcpsm.readers.files import stem
from gcpsm.settings import Settings
from gcpsm.table import LINE, typed
from gcpsm.writers import multiqc, native, parquet, tsv
from gcpsm.writers.staging import Staging

if TYPE_CHECKING:
    from gcpsm.batch.quality import Plate
    from gcpsm.comparison import Comparison

_OPTIONAL_ENDINGS = (
    ".psms.tsv", ".psms.parquet", ".all.tsv", ".all.parquet", ".groups.parquet", ".report.html", ".mzid", ".mztab"
)  # fmt: skip


def prefix_for(settings: Settings, first_input: str) -> str:
    """--output, or STEM.gcpsm: in the current folder, or in an --output that ends in a slash."""
    default, given = f"{stem(first_input)}.gcpsm", settings.output
    return (
        str(Path(given or "", default)) if not given or given.endswith(("/", os.sep)) or given in (".", "..") else given
    )


def input_paths(experiment: Experiment) -> list[str]:
    pilot = experiment.settings.pilot
    return [source.name for source in experiment.sources if source.path] + ([pilot] if pilot else [])


def write(outcome: Outcome, also_inputs: Sequence[str] = ()) -> list[Path]:
    settings = outcome.settings
    prefix = prefix_for(settings, outcome.experiment.sources[0].name)
    extension = "parquet" if settings.format == "parquet" else "tsv"
    with Staging(prefix, [*input_paths(outcome.experiment), *also_inputs]) as staging:
        _write_exchange_format(staging, outcome)
        for name in ("psms", "all") if settings.all else ("psms",):
            with staging.open(f".{name}.{extension}") as file:
                _write_psms(file, outcome, everything=name == "all")
        with staging.open(".groups.tsv") as file:
            tsv.write(file, [tsv.render(outcome.groups_table())])
        if settings.format == "parquet":
            with staging.open(".groups.parquet") as file:
                parquet.write(file, [outcome.groups_table()])
        staging.write_text(".summary.json", to_json(outcome.summary()))
        staging.write_text("_mqc.json", to_json(multiqc.content(outcome, prefix)))
        if settings.report:
            from gcpsm.report import filter_report

            staging.write_text(".report.html", filter_report(outcome))
    return staging.paths


def left_over(prefix: str, current: Sequence[str | Path]) -> list[str]:
    """Outputs of an earlier run under this prefix that are not among `current`, and could pass for new ones."""
    endings = (*_OPTIONAL_ENDINGS, *(f".native{path.suffix}" for path in map(Path, current)))
    known = {Path(path).resolve() for path in current}
    paths = {Path(prefix + ending) for ending in endings}
    return sorted(str(path) for path in paths if path.is_file() and path.resolve() not in known)


def write_converted(experiment: Experiment, path: str) -> None:
    table, source = experiment.whole_table(), experiment.sources[0]
    with Staging(path, input_paths(experiment)) as staging, staging.open("") as file:
        if path.endswith(".tsv"):
            rows = table.select([name for name in table.column_names if name != LINE])
            tsv.write(file, (tsv.render(rows.slice(start, 2**16)) for start in range(0, len(rows), 2**16)))
        else:
            origin = {
                "engine": source.engine,
                "no_decoys_hint": source.no_decoys_hint,
                "dropped": dict(experiment.dropped),
            }
            parquet.write(
                file, [typed(table)], origin | {"warnings": [x for each in experiment.sources for x in each.warnings]}
            )


def write_comparison(comparison: "Comparison", also_inputs: Sequence[str]) -> list[Path]:
    experiment = comparison.grouped.experiment
    prefix = prefix_for(experiment.settings, experiment.sources[0].name)
    with Staging(prefix, [*input_paths(experiment), *also_inputs]) as staging:
        for suffix, rows in ((".compare.tsv", comparison.overall), (".compare-groups.tsv", comparison.by_group)):
            with staging.open(suffix) as file:
                tsv.write_rows(file, rows)
        if experiment.settings.report:
            from gcpsm.report import compare_report

            # A filter run with the same prefix keeps its report.
            beside_filter = Path(f"{prefix}.summary.json").exists()
            staging.write_text(".compare" * beside_filter + ".report.html", compare_report(comparison))
    return staging.paths


def write_plate(plate: "Plate", prefix: str, report: bool, inputs: Sequence[str]) -> list[Path]:
    with Staging(prefix, inputs) as staging:
        with staging.open(".samples.tsv") as file:
            tsv.write_rows(file, plate.rows)
        if report:
            from gcpsm.report import batch_report

            staging.write_text(".report.html", batch_report(plate))
    return staging.paths


def to_json(content: Any) -> str:
    return json.dumps(_finite(content), indent=2, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    """JSON has no infinity, and a threshold can be one."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _write_psms(file: IO[bytes], outcome: Outcome, everything: bool) -> None:
    if outcome.settings.format != "parquet":
        tsv.write(file, outcome.map_psms(tsv.render, everything))
        return
    # Whether a text column is all numbers is known only from all of it, so a streamed table keeps such columns as text.
    tables: Iterable[Any] = (
        [typed(outcome.psms(everything))]
        if outcome.experiment.in_memory
        else outcome.map_psms(lambda table: typed(table, find_numbers=False), everything)
    )
    parquet.write(file, tables)


def _write_exchange_format(staging: Staging, outcome: Outcome) -> None:
    if outcome.settings.format == "native":
        native.write(staging, outcome)
    elif outcome.settings.format in ("mzid", "mztab"):
        from importlib import import_module

        with staging.open(f".{outcome.settings.format}") as file:
            import_module(f"gcpsm.writers.{outcome.settings.format}").write(file, outcome)
