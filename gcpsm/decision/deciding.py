"""Running the method on the groups, and accounting for what it did."""

from dataclasses import replace
from functools import partial

import numpy as np

from gcpsm import stats
from gcpsm.decision.explaining import idle_ceilings
from gcpsm.decision.group_table import Baseline, baseline, decoy_warnings, tabulate
from gcpsm.decision.grouped import Grouped
from gcpsm.decision.methods import method_named
from gcpsm.decision.methods.entry import Problem, per_group
from gcpsm.decision.outcome import Outcome
from gcpsm.rescoring.result import Rescoring, ranked_by
from gcpsm.settings import Settings
from gcpsm.stats.error_probabilities import ErrorCurves
from gcpsm.support.threads import both


def decide(grouped: Grouped, settings: Settings, rescoring: Rescoring | None = None) -> Outcome:
    """The method's selection, with the groups table and what pooling would have done."""
    dataset, groups = ranked_by(grouped.dataset, rescoring), grouped.groups
    problem, select = Problem(dataset, groups, settings), method_named(settings.method).select

    def describe() -> tuple[Baseline, ErrorCurves]:
        # Pooling goes by the engine's score, since a learned one is valid only for the method that it was learned for.
        base = baseline(grouped.dataset, groups, settings)
        return base, ErrorCurves.fit(*problem.arrays, per_group(settings.ratio, groups.names, 1.0))

    # Side by side they need more memory, which a run too large to hold cannot spare.
    described, selection = both(describe, partial(select, problem), settings.workers if dataset.in_memory else 1)
    base, errors = described
    within = selection.group_q_values
    if within is None:
        within = stats.separate(*problem.arrays, ratio=problem.ratios).q_values
    rows = tabulate(dataset, groups, base, selection, within, settings)
    warnings = grouped.warnings + decoy_warnings(groups, base, settings)
    warnings += idle_ceilings(rows, selection.correction_factor, settings)
    outcome = Outcome(
        settings, dataset, groups, grouped.group_by, selection, within, errors, rows, base.pooled_threshold, warnings
    )
    if rescoring is None:
        return outcome
    before = selection if rescoring.scores is None else select(Problem(grouped.dataset, groups, settings))
    return replace(
        outcome,
        warnings=warnings + rescoring.warnings,
        rescoring=rescoring,
        without_rescoring=np.bincount(groups.codes[before.accepted], minlength=len(groups.names)).tolist(),
    )
