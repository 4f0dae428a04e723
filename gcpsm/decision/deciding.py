"""Running the method on the groups, and accounting for what it did."""

from dataclasses import replace
from functools import partial

import numpy as np

from gcpsm.decision.explaining import idle_ceilings
from gcpsm.decision.group_table import Baseline, baseline, decoy_warnings, sorted_scores, tabulate
from gcpsm.decision.grouped import Grouped
from gcpsm.decision.methods import method_named
from gcpsm.decision.methods.entry import Problem, per_group
from gcpsm.decision.outcome import Outcome
from gcpsm.rescoring.result import Rescoring, ranked_by
from gcpsm.settings import Settings
from gcpsm.stats.group_curves import GroupCurves
from gcpsm.support.threads import both


def decide(
    grouped: Grouped, settings: Settings, rescoring: Rescoring | None = None, only_accepted: bool = False
) -> Outcome:
    """The method's selection, with the groups table and what pooling would have done."""
    dataset, groups = ranked_by(grouped.dataset, rescoring), grouped.groups
    problem, select = Problem(dataset, groups, settings, only_accepted), method_named(settings.method).select

    def describe() -> tuple[Baseline, GroupCurves]:
        # Pooling goes by the engine's score, since a learned one is valid only for the method that it was learned for.
        ordered = sorted_scores(grouped.dataset, groups)
        base = baseline(grouped.dataset, ordered, settings)
        if dataset.scores is not grouped.dataset.scores:
            ordered = sorted_scores(dataset, groups)
        return base, GroupCurves.fit(ordered, per_group(settings.ratio, groups.names, 1.0))

    # Side by side they need more memory, which a run too large to hold cannot spare.
    described, selection = both(describe, partial(select, problem), settings.workers if dataset.in_memory else 1)
    base, curves = described
    rows = tabulate(dataset, groups, base, selection, curves, settings)
    warnings = grouped.warnings + decoy_warnings(groups, base, settings)
    warnings += idle_ceilings(rows, selection.correction_factor, settings)
    outcome = Outcome(
        settings, dataset, groups, grouped.group_by, selection, curves, rows, base.pooled_threshold, warnings
    )
    if rescoring is None:
        return outcome
    unlearned = Problem(grouped.dataset, groups, settings, only_accepted=True)
    before = selection if rescoring.scores is None else select(unlearned)
    return replace(
        outcome,
        warnings=warnings + rescoring.warnings,
        rescoring=rescoring,
        without_rescoring=np.bincount(groups.codes[before.accepted], minlength=len(groups.names)).tolist(),
    )
