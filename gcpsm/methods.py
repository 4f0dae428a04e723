"""The methods as the pipeline sees them: how each is called, what it promises, and how large a group it needs."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gcpsm import stats
from gcpsm.errors import UsageError
from gcpsm.experiment import Experiment
from gcpsm.grouping import RARE, Groups
from gcpsm.settings import EVERY_GROUP, Settings, for_group
from gcpsm.stats.arrays import FloatArray, IntArray
from gcpsm.stats.competition import NO_GUARANTEE, factor_in_use
from gcpsm.stats.evalues import DEFAULT_LEVEL_SHARE
from gcpsm.stats.walk import WINDOW

_ANY_DEPENDENCE = "It assumes valid decoys in each group, and allows any dependence between groups."
_INDEPENDENCE = "It assumes valid decoys, and that the labels of wrong matches are independent."


@dataclass(frozen=True)
class Method:
    title: str
    whole_list: bool
    each_group: bool
    assumes: str
    citation: str
    one_ratio: bool = False


_DENG_FU = "Deng & Fu, arXiv:2512.00901"
METHODS = {
    "gc": Method("grouped competition", True, True, _ANY_DEPENDENCE, _DENG_FU),
    "budget": Method(
        "the budget method",
        True,
        True,
        _INDEPENDENCE,
        "gcpsm's own method, not peer reviewed; related to Li & Zhang, arXiv:2312.02905",
    ),
    "walk": Method("Group-walk", True, False, _INDEPENDENCE, "Freestone, Short, Noble & Keich, 2022", True),
    "ebh": Method("e-BH on competition e-values", True, False, _ANY_DEPENDENCE, _DENG_FU),
    "pooled": Method(
        "one pooled target-decoy threshold", True, False, _INDEPENDENCE, f"the baseline in {_DENG_FU}", True
    ),
    "separate": Method(
        "a separate, uncorrected threshold for each group", False, True, _ANY_DEPENDENCE, f"the baseline in {_DENG_FU}"
    ),
    "transferred": Method(
        "transferred subgroup FDR",
        False,
        False,
        "It assumes that each group's share of the decoys is linear in the score.",
        "Fu & Qian, 2014",
        True,
    ),
}


def check_options(settings: Settings) -> list[str]:
    """Refuse what the method cannot honour, and warn of what it ignores."""
    name, method = settings.method, METHODS[settings.method]
    if settings.group_fdr and not method.each_group:
        raise UsageError(
            f"--method {name} does not control groups, so it cannot honour group-fdr."
            "\nUse budget or gc, or take group-fdr out of the flags and the config."
        )
    if method.one_ratio and set(settings.ratio) - {EVERY_GROUP}:
        raise UsageError(f"--method {name} needs one --ratio for all groups.")
    owners = {
        "--weight": ("gc", settings.weight),
        "--correction": ("gc", settings.correction != "tight"),
        "--ebh-level": ("ebh", settings.ebh_level),
    }
    found = [
        f"{flag} has no effect on --method {name}."
        for flag, (owner, given) in owners.items()
        if given and owner != name
    ]
    return found + [NO_GUARANTEE] * (name == "gc" and settings.correction == "constant")


def select(name: str, experiment: Experiment, groups: Groups, settings: Settings) -> stats.Selection:
    def by_code(values: dict[str, float], default: float) -> dict[int, float]:
        return dict(enumerate(_per_group(values, groups.names, default).tolist()))

    scores, is_target, fdr = experiment.scores, experiment.is_target, settings.fdr
    data = (scores, is_target, groups.codes, fdr)
    ratio, ratios, ceilings = (
        settings.ratio.get(EVERY_GROUP, 1.0),
        by_code(settings.ratio, 1.0),
        by_code(settings.group_fdr, fdr),
    )
    calls: dict[str, Callable[[], stats.Selection]] = {
        "gc": lambda: stats.grouped_competition(
            *data,
            correction=settings.correction,
            ratio=ratios,
            weights=by_code(settings.weight, 1.0),
            group_fdr=ceilings,
        ),
        "budget": lambda: stats.budget(*data, ratio=ratios, group_fdr=ceilings),
        "walk": lambda: stats.group_walk(*data, ratio=ratio, seed=settings.seed, tie_order=experiment.keys),
        "ebh": lambda: stats.ebh(*data, ratio=ratios, level=settings.ebh_level),
        "pooled": lambda: stats.pooled(scores, is_target, fdr, ratio=ratio),
        "separate": lambda: stats.separate(*data, ratio=ratios, group_fdr=ceilings),
        "transferred": lambda: stats.transferred(linear_scale(experiment)[0](scores), *data[1:], ratio=ratio),
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", NO_GUARANTEE)  # check_options has said so.
        return calls[name]()


def least_size(settings: Settings, names: list[str], sizes: IntArray) -> float:
    """How many PSMs a group that no option names needs to stay out of `rare`, if these were the groups."""
    if isinstance(settings.min_group_size, int):
        return settings.min_group_size
    if settings.method == "walk":
        return 2 * WINDOW
    ratio, level = settings.ratio.get(EVERY_GROUP, 1.0), settings.group_fdr.get(EVERY_GROUP, settings.fdr)
    if settings.method == "ebh":
        level = settings.ebh_level or settings.fdr * DEFAULT_LEVEL_SHARE
    if settings.method != "gc":
        return ratio / level
    factor = factor_in_use(
        sizes, settings.correction, _per_group(settings.ratio, names, 1.0), _per_group(settings.weight, names, 1.0)
    )
    return max(ratio / level, factor / (settings.fdr * settings.weight.get(EVERY_GROUP, 1.0)))


def guarantee(name: str, settings: Settings, groups: Groups) -> str:
    method = METHODS[name]
    if name == "gc" and settings.correction == "constant":
        return "No guarantee: the correction 'constant' rests on a theorem that does not hold."
    if not (method.whole_list or method.each_group):
        return f"No guarantee: each group's FDR is only estimated at {percent(settings.fdr)}."
    whole = f"FDR ≤ {percent(settings.fdr)} in the whole list"
    if not method.each_group:
        return f"{whole}. No guarantee for any one group."
    named = [f"{group}: {percent(level)}" for group, level in settings.group_fdr.items() if group in groups.names]
    each = (
        f"≤ {percent(settings.group_fdr.get(EVERY_GROUP, settings.fdr))} in each group"
        + f" ({', '.join(named)})" * bool(named)
    )
    text = f"{whole}, and {each}." if method.whole_list else f"FDR {each}. No guarantee for the whole list."
    if name == "gc" and settings.correction == "independent":
        text += " The groups must be independent."
    return text + f" For '{RARE}' this holds as a whole, not for each member." * bool(groups.merged)


def assumptions(settings: Settings) -> str:
    independent = settings.method == "gc" and settings.correction == "independent"
    return _INDEPENDENCE if independent else METHODS[settings.method].assumes


def percent(level: float) -> str:
    return f"{100 * level:.4g}%"


def _per_group(values: dict[str, float], names: list[str], default: float) -> FloatArray:
    return np.array([for_group(values, name, default) for name in names], np.float64)


def linear_scale(experiment: Experiment) -> tuple[Callable[[FloatArray], FloatArray], str]:
    """What puts oriented scores on a scale fit for plots and straight lines, and its name. E-values become -log10."""
    score = experiment.score
    if score.higher_is_better or experiment.scores.max() > 0:
        return np.asarray, score.name if score.higher_is_better else f"−{score.name}"
    return _minus_log, f"−log10({score.name})"


def _minus_log(scores: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log10(np.abs(scores)))
