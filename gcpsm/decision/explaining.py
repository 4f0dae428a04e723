"""What a correction cost, in plain words, and what to do about it."""

import math
from collections.abc import Sequence

import numpy as np

from gcpsm.decision.group_table import GroupRow
from gcpsm.decision.guarantees import percent
from gcpsm.decision.methods.entry import per_group
from gcpsm.settings import Settings, for_group
from gcpsm.stats.competition import factor_in_use

_WORTH_ADVICE = 0.05
"""The share of the uncorrected list whose loss calls for advice."""
_VISIBLY_MORE = 1.01
"""A proved K that was rounded up and typed back is still the proved one."""


def cost(rows: Sequence[GroupRow], factor: float | None, uncorrected: int, settings: Settings, unit: str) -> str:
    """`uncorrected` is what the groups would accept, each at its full level. Without a correction it is ""."""
    if factor is None or factor <= 1 or not (reason := _why_corrected(rows, factor, settings)):
        return ""
    accepted, pooled = sum(row.accepted for row in rows), sum(row.pooled_accepted for row in rows)
    level = settings.fdr / factor
    weights = ", times its weight" if settings.weight else ""
    empty = sum(bool(row.targets and not row.accepted) for row in rows)
    outcome = f", and {empty:,} group{' accepts' if empty == 1 else 's accept'} nothing" if empty else ""
    lost = f"cost {uncorrected - accepted:,} {unit}" if uncorrected > accepted else f"cost no further {unit}"
    return (
        f"{reason} each group is "
        f"filtered at {percent(settings.fdr)} / {factor:.3g} = {100 * level:.2g}%{weights}. A group then needs "
        f"{math.ceil(1 / level - 1e-9):,} targets ahead of its first decoy{outcome}. That correction {lost}: the "
        f"groups alone would accept {uncorrected:,}, with no guarantee for the whole list. One pooled threshold "
        f"would accept {pooled:,}, with none for any group."
    )


def _why_corrected(rows: Sequence[GroupRow], factor: float, settings: Settings) -> str:
    """How the sentence on each group's level begins. "" if the level has nothing to do with a correction."""
    whole_list = f"to hold the whole list at {percent(settings.fdr)}"
    if not isinstance(settings.correction, str):
        names, sizes = [row.group for row in rows], np.array([row.targets + row.decoys for row in rows])
        ratios, weights = per_group(settings.ratio, names, 1.0), per_group(settings.weight, names, 1.0)
        proved = factor_in_use(sizes, "tight", ratios, weights)
        if factor > proved * _VISIBLY_MORE:
            return f"The correction was set to {factor:g}, though about {proved:.3g} is enough {whole_list}. So"
    return f"Errors add up over {len(rows):,} groups, so {whole_list}," if len(rows) > 1 else ""


def advice(rows: Sequence[GroupRow], uncorrected: int, settings: Settings) -> str:
    """For a list that `gc` has cut short. It must not invite trying methods until one pleases."""
    accepted, pooled = sum(row.accepted for row in rows), sum(row.pooled_accepted for row in rows)
    if settings.method != "gc":
        return ""
    if len(rows) == 1:
        return (
            ""
            if accepted or uncorrected
            else "Nothing passes. That takes more confident PSMs: filter several runs together."
        )
    if accepted >= (1 - _WORTH_ADVICE) * max(uncorrected, pooled):
        return ""
    return (
        "--preset recommended, or --method budget alone, keeps both guarantees with no correction. Choose once for a "
        "study, not run by run: picking the method that accepts most voids the guarantee."
    )


def idle_ceilings(rows: Sequence[GroupRow], factor: float | None, settings: Settings) -> list[str]:
    """A warning, if --group-fdr lies above the levels that the correction has set anyway."""
    if factor is None or not settings.group_fdr:
        return []
    for row in rows:
        corrected = settings.fdr * for_group(settings.weight, row.group, 1.0) / factor
        if row.level is not None and row.level < corrected * (1 - 1e-9):
            return []
    return [
        f"--group-fdr has no effect on the levels of --method {settings.method}, whose correction already filters each "
        f"group at {100 * settings.fdr / factor:.2g}%. Only a stricter value would. budget is the method that uses it."
    ]
