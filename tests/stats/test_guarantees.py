"""Each FDR guarantee, where it is most likely to break. The ladders are set just under a method's own 1/level."""

from functools import partial
from itertools import product

import numpy as np
import pytest

from gcpsm import stats
from gcpsm.paper import models
from gcpsm.paper.models import Trial


def assert_at_most(level, fdps):
    assert 0 < np.mean(fdps) <= level + 3 * np.std(fdps) / np.sqrt(len(fdps))


def assert_over(level, fdps):
    assert np.mean(fdps) > level + 3 * np.std(fdps) / np.sqrt(len(fdps))


def ladder_fdps(method, groups, correct, trials=300):
    random = np.random.default_rng(0)
    return [x.fdp(method(*x.data).accepted) for x in (models.ladder(groups, correct, random) for _ in range(trials))]


def test_separate_breaks_the_whole_list():
    fdps = ladder_fdps(stats.separate, 13, 96)
    assert_over(0.01, fdps)
    assert np.mean(fdps) == pytest.approx(0.028, abs=0.004)


def test_theorem_5_does_not_hold():
    assert_over(0.01, ladder_fdps(partial(stats.separate, fdr=0.005), 13, 196))
    with pytest.warns(UserWarning, match="no FDR guarantee"):
        assert_over(0.01, ladder_fdps(partial(stats.grouped_competition, correction="constant"), 50, 341, 60))


@pytest.mark.parametrize("correction", ["tight", "moment", "exponential", "independent", "bonferroni"])
def test_gc_holds_on_its_own_ladder(correction):
    needed = int(np.ceil(stats.correction_factor([1000] * 13, correction) / 0.05))
    method = partial(stats.grouped_competition, fdr=0.05, correction=correction)
    assert_at_most(0.05, ladder_fdps(method, 13, needed - 4))


@pytest.mark.parametrize(
    ("method", "correct"),
    [(stats.budget, 110), (stats.budget, 196), (stats.group_walk, 96), (stats.group_walk, 196), (stats.ebh, 399)],
)
def test_the_other_methods_hold_on_ladders(method, correct):
    assert_at_most(0.01, ladder_fdps(method, 13, correct))


def mixed(random, ratio=1.0):
    """A large good group, a small poor one, and one with no right match, each with its own null."""
    groups = np.repeat([0, 1, 2], [900, 200, 100])
    correct = random.random(1200) < np.array([0.7, 0.3, 0])[groups]
    is_target = correct | (random.random(1200) < ratio / (1 + ratio))
    return Trial(random.normal(size=1200) + 3 * correct + 1.5 * groups, is_target, groups, correct)


def in_group(trial, accepted, group):
    return trial.fdp(accepted & (trial.groups == group))


@pytest.mark.parametrize("ratio", [1, 1.5])
@pytest.mark.parametrize(
    ("method", "whole_list", "each_group"),
    [
        (stats.grouped_competition, True, True),
        (stats.budget, True, True),
        (stats.group_walk, True, False),
        (stats.ebh, True, False),
        (stats.separate, False, True),
        (lambda scores, labels, _, fdr, ratio: stats.pooled(scores, labels, fdr, ratio=ratio), True, False),
    ],
)
def test_what_each_method_promises(method, whole_list, each_group, ratio):
    random = np.random.default_rng(1)
    results = [(x, method(*x.data, 0.1, ratio=ratio).accepted) for x in (mixed(random, ratio) for _ in range(200))]
    if whole_list:
        assert_at_most(0.1, [trial.fdp(accepted) for trial, accepted in results])
    if each_group:
        assert_at_most(0.1, [in_group(*result, 1) for result in results])
        assert np.mean([in_group(*result, 2) for result in results]) <= 0.1


def test_pooling_hides_a_bad_group():
    random = np.random.default_rng(2)
    assert_over(
        0.5, [in_group(x, stats.pooled(*x.data[:2], 0.1).accepted, 2) for x in (mixed(random) for _ in range(30))]
    )


def test_gc_holds_with_weights_and_with_groups_that_copy_each_other():
    random, fdps = np.random.default_rng(3), []
    for _ in range(300):
        trial = models.ladder(6, 68, random)
        trial = trial._replace(is_target=np.tile(trial.is_target[:98], 6))
        fdps.append(trial.fdp(stats.grouped_competition(*trial.data, 0.05, weights={0: 1.1}).accepted))
    assert_at_most(0.05, fdps)


def test_the_fdp_bound_covers_95_percent():
    random, covered = np.random.default_rng(4), []
    for trial in (models.ladder(1, 50, random, coins=200) for _ in range(400)):
        passing = stats.pooled(*trial.data[:2], 0.1).q_values <= 0.1
        targets, decoys = (passing & trial.is_target).sum(), (passing & ~trial.is_target).sum()
        covered.append(trial.fdp(passing & trial.is_target) <= stats.fdp_bound(targets, decoys))
    assert np.mean(covered) >= 0.95


@pytest.mark.parametrize("ratio", [0.5, 1, 1.5])
@pytest.mark.parametrize(
    "layout",
    [
        "RRRwww RRRwww",
        "wwww wwww",
        "RRRRRRwww www Rww",
        "wRRwRw RRRRRRRRwww w",
        "Rww RRww RRRww Rww",
        "RRRRRRRRRw wwwRRwww",
    ],
)
def test_budget_by_exact_enumeration(layout, ratio):
    """Groups are apart by spaces, best first. R is a right match, and each w takes both labels in turn."""
    groups = np.array([number for number, group in enumerate(layout.split()) for _ in group])
    correct = np.array([letter == "R" for letter in layout.replace(" ", "")])
    levels, chance = np.array([0.1, 0.2, 0.25, 1 / 3, 0.4, 0.5, 0.6, 0.75, 0.9]), ratio / (1 + ratio)
    parts = [groups >= 0, *(groups == number for number in set(groups))]
    for scale in (1, 2):
        fdr = np.zeros((len(parts), len(levels)))
        for labels in product([True, False], repeat=int((~correct).sum())):
            is_target = correct.copy()
            is_target[~correct] = labels
            q_values = stats.budget(
                -np.arange(len(groups)), is_target, groups, 0.1, ratio=ratio, group_fdr=0.1 * scale
            ).q_values
            accepted = is_target & (q_values <= levels[:, None] * (1 + 1e-12))
            weight = chance ** sum(labels) * (1 - chance) ** (len(labels) - sum(labels))
            fdr += [
                weight * (accepted & part & ~correct).sum(1) / np.maximum((accepted & part).sum(1), 1) for part in parts
            ]
        assert fdr[0].max() > 0
        assert (fdr[0] <= levels + 1e-12).all()
        assert (fdr[1:] <= scale * levels + 1e-12).all()
