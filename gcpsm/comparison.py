"""`gcpsm compare`: every method on the same groups."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gcpsm import methods, pipeline, stats, truth
from gcpsm.group_table import baseline, decoy_warnings
from gcpsm.inputs import Given
from gcpsm.readers.files import Progress
from gcpsm.settings import EVERY_GROUP, Settings
from gcpsm.stats.arrays import BoolArray
from gcpsm.stats.competition import NO_GUARANTEE

CAUTION = "Choose the method before you see these counts: picking the one that accepts most voids its guarantee."
ORDER = ("pooled", "separate", "gc", "budget", "walk", "ebh", "transferred")
Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    grouped: pipeline.Grouped
    overall: list[Row]
    by_group: list[Row]
    correct: dict[str, int]
    """How many target top hits are right, under each meaning that the truth allows."""
    entrapment_ratio: float | None
    warnings: list[str]


def suffix(meaning: str) -> str:
    """Of the fdp and tdp columns."""
    return "" if meaning == "sequence" else f"_{meaning}"


def compare(
    given: Given,
    settings: Settings,
    truth_file: Path | None = None,
    entrapment: tuple[re.Pattern[str], float] | None = None,
    progress: Progress | None = None,
    names: tuple[str, ...] = ORDER,
) -> Comparison:
    grouped = pipeline.prepare(given, settings, progress)
    experiment, groups = grouped.experiment, grouped.groups
    warnings = [*grouped.warnings, *[NO_GUARANTEE] * (settings.correction == "constant")]
    warnings += decoy_warnings(groups, baseline(experiment, groups, settings), settings)
    correct = truth.correct_matches(experiment, truth_file, warnings) if truth_file else {}
    trapped = truth.entrapment_hits(experiment, entrapment[0]) if entrapment else None

    def counts(mask: BoolArray) -> list[int]:
        """Overall, then in each group."""
        each = np.bincount(groups.codes[mask], minlength=len(groups.names))
        return [int(each.sum()), *each.tolist()]

    possible = {meaning: counts(mask) for meaning, mask in correct.items()}
    overall, by_group = [], []
    for name in names:
        if methods.METHODS[name].one_ratio and set(settings.ratio) - {EVERY_GROUP}:
            warnings.append(f"{name} is left out, as it needs one --ratio for all groups.")
            continue
        accepted = methods.select(name, experiment, groups, settings).accepted
        selected = counts(accepted)
        right = {meaning: counts(accepted & mask) for meaning, mask in correct.items()}
        caught = counts(accepted & trapped) if trapped is not None else []
        rows = []
        for place, total in enumerate(selected):
            row: Row = {"threshold": settings.fdr, "selections": total}
            for meaning, hits in right.items():
                row[f"fdp{suffix(meaning)}"] = (total - hits[place]) / max(total, 1)
                row[f"tdp{suffix(meaning)}"] = hits[place] / max(possible[meaning][place], 1)
            if entrapment:
                lower, combined = stats.entrapment_estimates(total - caught[place], caught[place], entrapment[1])
                row |= {"entrapment_hits": caught[place], "entrapment_lower": lower, "entrapment_combined": combined}
            rows.append(row)
        overall.append({"method": name, **rows[0], "guarantee": methods.guarantee(name, settings, groups)})
        by_group += [{"method": name, "group": group, **row} for group, row in zip(groups.names, rows[1:], strict=True)]
    totals = {meaning: each[0] for meaning, each in possible.items()}
    return Comparison(grouped, overall, by_group, totals, entrapment[1] if entrapment else None, warnings)
