"""The set of files that a filter run leaves."""

from collections.abc import Sequence
from pathlib import Path

from gcpsm.decision.outcome import Outcome
from gcpsm.settings import FORMATS
from gcpsm.writers import multiqc, tsv
from gcpsm.writers.formats import output_named
from gcpsm.writers.json_text import to_json
from gcpsm.writers.naming import input_paths, prefix_for
from gcpsm.writers.staging import Staging


def write(outcome: Outcome, also_inputs: Sequence[str] = ()) -> list[Path]:
    """Write all of them or none. No input is replaced, nor any of `also_inputs`."""
    settings = outcome.settings
    prefix = prefix_for(settings, outcome.dataset.sources[0].name)
    outputs = [output_named(name) for name in settings.format]
    if not any(output.holds_tables for output in outputs):
        outputs.append(output_named("tsv"))
    with Staging(prefix, [*input_paths(outcome.dataset), *also_inputs]) as staging:
        for output in outputs:
            output.write(staging, outcome)
        with staging.open(".groups.tsv") as file:
            tsv.write(file, [tsv.render(outcome.groups_table())])
        staging.write_text(".summary.json", to_json(outcome.summary()))
        staging.write_text("_mqc.json", to_json(multiqc.content(outcome, prefix)))
        if settings.report:
            from gcpsm.report.filter_page import filter_page

            staging.write_text(".report.html", filter_page(outcome))
    return staging.paths


def left_over(prefix: str, current: Sequence[str | Path]) -> list[str]:
    """Outputs of an earlier run under this prefix that are not among `current`, and could pass for new ones."""
    endings = [".report.html", *(ending for name in FORMATS for ending in output_named(name).endings)]
    endings += [f".native{path.suffix}" for path in map(Path, current)]
    known = {Path(path).resolve() for path in current}
    paths = {Path(prefix + ending) for ending in endings}
    return sorted(str(path) for path in paths if path.is_file() and path.resolve() not in known)
