"""Each method against its definition, written out the slow way."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import auxiliary

from gcpsm import stats
from gcpsm.stats.pooled_curve import pooled_cuts
from gcpsm.stats.sorting import descending

METHODS = [stats.grouped_competition, stats.separate, stats.budget, stats.group_walk, stats.ebh, stats.transferred]


def draw(seed, size=600, groups=4, decimals=1):
    random = np.random.default_rng(seed)
    members = random.integers(groups, size=size)
    right = random.random(size) < random.random(groups)[members]
    scores = (random.normal(size=size) + 2.5 * right + members).round(decimals)
    return scores, right | (random.random(size) < 0.5), members


def rungs(scores, is_target):
    """(threshold, T, D), from the lowest threshold up."""
    return [(x, int(is_target[scores >= x].sum()), int((~is_target[scores >= x]).sum())) for x in np.unique(scores)]


def plain_budget(scores, is_target, groups, fdr, group_fdr, ratio):
    fdr, group_fdr, ratio = (Fraction(str(x)) for x in (fdr, group_fdr, ratio))
    ladders = {name: rungs(scores[groups == name], is_target[groups == name]) for name in set(groups)}
    sizes = {name: max(ladder[0][1] - ratio * ladder[0][2], 0) for name, ladder in ladders.items()}
    total = int(is_target.sum())
    while True:
        accepted = np.zeros(len(scores), bool)
        for name, ladder in ladders.items():
            own = max(ladder[0][1] - 1 - ratio * (ladder[0][2] + 1), 0)
            share = Fraction(9, 10) * (own and own / (own + sum(sizes.values()) - sizes[name])) + Fraction(
                1, 10 * len(sizes)
            )
            cut = next((x for x, t, d in ladder if ratio * (d + 1) <= min(group_fdr * t, fdr * share * total)), np.inf)
            accepted |= (groups == name) & is_target & (scores >= cut)
        if accepted.sum() == total:
            return accepted
        total = int(accepted.sum())


@pytest.mark.parametrize(("targets", "expected"), [(100, 100), (99, 0), (8, 0)])
def test_a_group_needs_one_over_level_targets(targets, expected):
    assert stats.pooled(np.arange(targets), np.ones(targets), 0.01).accepted.sum() == expected


def test_a_threshold_never_splits_equal_scores():
    assert not stats.pooled([1.0] * 102, [True] * 100 + [False] * 2, 0.01).accepted.any()


def test_scores_are_float64():
    assert stats.pooled([-1e-60] * 100 + [-1e-50] * 2, [True] * 100 + [False] * 2).accepted.sum() == 100


@pytest.mark.parametrize("seed", range(5))
def test_pooled_equals_pyteomics(seed):
    scores, is_target, _ = draw(seed)
    theirs = auxiliary.qvalues(
        range(len(scores)), key=scores, is_decoy=~is_target, reverse=True, correction=1, formula=1
    )
    ours = stats.pooled(scores, is_target).q_values[np.argsort(-scores)]
    assert ours == pytest.approx(np.minimum(theirs["q"], 1))


@pytest.mark.parametrize("size", [5, 600])
@pytest.mark.parametrize("ratio", [1, 1.5])
def test_with_one_group_gc_budget_and_walk_equal_pooled(size, ratio):
    data = draw(1, size, groups=1, decimals=12)
    expected = stats.pooled(*data[:2], ratio=ratio).q_values
    for method in (stats.grouped_competition, stats.group_walk, stats.budget):
        if size > 5 or method is not stats.budget:
            assert method(*data, ratio=ratio).q_values[data[1]] == pytest.approx(expected[data[1]])


@pytest.mark.parametrize("seed", range(5))
def test_gc_filters_each_group_at_its_weighted_level(seed):
    scores, is_target, groups = draw(seed, 2000)
    result = stats.grouped_competition(scores, is_target, groups, 0.2, ratio={1: 1.5}, weights={2: 2})
    factor = stats.correction_factor(np.bincount(groups), "tight", [1, 1.5, 1, 1], [1, 1, 2, 1])
    for name, weight in enumerate([1, 1, 2, 1]):
        own = groups == name
        cut = next((x for x, t, d in rungs(scores[own], is_target[own]) if d + 1 <= t * 0.2 * weight / factor), np.inf)
        assert (result.accepted[own] == (is_target & (scores >= cut))[own]).all()


@pytest.mark.parametrize("seed", range(25))
def test_budget_q_values_give_the_fixed_point_at_every_level(seed):
    data = draw(seed, 150 + 60 * seed, groups=1 + seed % 6, decimals=seed % 3)
    ratio, scale = (0.5, 1, 1.5)[seed % 3], (1, 2, 0.5, 4)[seed % 4]
    q_values = stats.budget(*data, 0.1, ratio=ratio, group_fdr=0.1 * scale).q_values
    for fdr in (0.01, 0.03, 0.05, 0.1, 0.2, 0.4, 0.75):
        expected = plain_budget(*data, fdr, round(fdr * scale, 6), ratio)
        assert ((data[1] & (q_values <= fdr * (1 + 1e-12))) == expected).all()


def test_walk_drops_from_the_group_with_most_recent_decoys():
    """The q-values fall along the walk, so they and the labels give its order, which is replayed here."""
    scores, is_target, groups = draw(3, 1500, decimals=12)
    q_values = stats.group_walk(scores, is_target, groups).q_values
    for level in np.unique(q_values)[:-1]:
        lost = [np.flatnonzero((groups == name) & (q_values > level)) for name in range(4)]
        assert all(
            scores[rows].max(initial=-9) < scores[(groups == n) & (q_values <= level)].min(initial=99)
            for n, rows in enumerate(lost)
        )
        counts = [len(rows) for rows in lost]
        if min(counts) < 40:
            assert max(counts) - min(counts) <= 1
            continue
        recent = [(~is_target[rows[np.argsort(scores[rows])][-40:]]).sum() for rows in lost]
        waiting = sorted(count for name, count in enumerate(recent) if counts[name] < (groups == name).sum())
        # Only the group now being dropped from can be above the rest, which wait within one of each other.
        assert len(waiting) < 3 or waiting[-2] - waiting[0] <= 1 or min(counts) == 40


def test_evalues_and_ebh_by_hand():
    scores = np.tile(np.arange(50.0, 0, -1), 2)
    is_target = np.concatenate([np.arange(50) < 40, np.arange(50) < 10])
    groups = np.repeat(["a", "b"], 50)
    evalues = stats.competition_evalues(scores, is_target, groups, 0.05)
    assert evalues.tolist() == [25] * 40 + [0] * 60
    assert stats.ebh(scores, is_target, groups, 0.1, level=0.05).accepted.sum() == 40  # 25 = 100 / (0.1 * 40)
    assert stats.ebh(scores, is_target, groups, 0.09, level=0.05).accepted.sum() == 0


def test_transferred_reaches_a_small_group_but_not_one_without_decoys():
    random = np.random.default_rng(0)
    scores = np.concatenate([random.normal(size=4000), np.full(28, 6.0)])
    is_target = np.append(random.random(4000) < 0.5, np.ones(28, bool))
    groups = np.concatenate([np.arange(4000) < 40, np.ones(20), np.full(8, 2)])
    accepted = stats.transferred(scores, is_target, groups).accepted
    assert accepted[4000:4020].all()
    assert not accepted[4020:].any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fdr", [0.02, 0.05, 0.1, 0.25])
def test_a_target_is_accepted_exactly_when_its_q_value_passes(method, fdr):
    data = draw(7, 4000)
    result = method(*data, fdr)
    assert (result.accepted == (data[1] & (result.q_values <= fdr))).all()
    assert result.q_values.max() <= 1
    if method is not stats.ebh:
        assert (result.accepted == (data[1] & (method(*data, 0.5).q_values <= fdr * (1 + 1e-12)))).all()


@pytest.mark.parametrize("method", METHODS)
def test_empty_and_bad_input(method):
    assert len(method([], [], []).accepted) == 0
    for arguments in (([np.nan], [1], [0]), ([1], [-1], [0]), ([1, 2], [1], [0]), ([1], [1], [0], 1.0)):
        with pytest.raises(ValueError, match=r"NaN|True|length|between"):
            method(*arguments)


def test_estimates():
    assert stats.fdp_bound(100, 0) == 0.04
    assert stats.fdp_bound(1000, 9) == 0.044
    assert stats.entrapment_estimates(990, 10, 2) == (0.01, 0.015)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0.0, -0.0, 1.0, 1 + 2e-16, -1.0]) | st.floats(allow_nan=False), st.integers(0, 2**63 - 1)
        )
    )
)
def test_descending_equals_a_plain_sort(pairs):
    scores, ties = np.array([x for x, _ in pairs]), np.array([x for _, x in pairs], np.uint64)
    assert [pairs[row] for row in descending(scores, ties)] == sorted(pairs, key=lambda pair: (-pair[0], pair[1]))
    assert scores[descending(scores)].tolist() == sorted(scores, reverse=True)


@given(st.integers(0, 10**6), st.integers(1, 300), st.sampled_from([0.01, 0.05, 0.2, 0.5, 0.9]))
def test_the_pooled_cut_equals_pooled(seed, size, level):
    scores, is_target, _ = draw(seed, size, groups=1, decimals=seed % 2)
    accepted = stats.pooled(scores, is_target, level).accepted
    (cut,), (count,) = pooled_cuts(scores, is_target, [level])
    assert count == accepted.sum()
    assert (accepted == (is_target & (scores >= cut))).all()
