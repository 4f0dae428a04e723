"""`gcpsm inspect`: what was found in one input."""

from dataclasses import replace
from typing import Any

import numpy as np

from gcpsm import pipeline
from gcpsm.inputs import Input
from gcpsm.readers.files import Progress
from gcpsm.settings import Settings


def inspect(item: Input, settings: Settings, progress: Progress | None = None) -> dict[str, Any]:
    settings = replace(settings, decoys=(item.decoys,) if item.decoys else (), min_group_size=0)
    experiment = pipeline.load_checked(item.given, settings, [*settings.group_by, "run"], progress)
    source, is_target = experiment.sources[0], experiment.is_target
    found = pipeline.categories(experiment, settings.group_by)
    targets, decoys = (
        np.bincount(found.codes[mask], minlength=len(found.names)).tolist() for mask in (is_target, ~is_target)
    )
    groups = sorted(zip(found.names, targets, decoys, strict=True), key=lambda row: (-row[1] - row[2], row[0]))
    warnings = [warning for each in experiment.sources for warning in each.warnings]
    if is_target.all():
        warnings.append(f"{source.name} has no decoys, so gcpsm filter will refuse it. {source.no_decoys_hint}")
    return source.as_dict() | {
        "scores": [str(source.score), *(str(score) for score in source.scores if score.name != source.score.name)],
        "fixed_rule": source.fixed_rule,
        "runs": sorted(pipeline.categories(experiment, ["run"]).names),
        "rows": sum(each.rows for each in experiment.sources),
        "dropped": dict(experiment.dropped),
        "targets": sum(targets),
        "decoys": sum(decoys),
        "groups": [{"group": name, "targets": t, "decoys": d} for name, t, d in groups if t + d],
        "warnings": warnings,
    }
