"""The quick ways to a group's q-values, and to budget's list alone, give what the full methods give."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gcpsm import stats
from gcpsm.stats.group_curves import GroupCurves
from gcpsm.stats.hypotheses import Hypotheses
from gcpsm.stats.shared_budget import budget_up_to
from gcpsm.stats.sorted_scores import sort_by_group

SCORES = st.sampled_from([-np.inf, *range(8), np.inf])
ROWS = st.lists(st.tuples(SCORES, st.sampled_from([True, True, False]), st.integers(0, 2)), min_size=1, max_size=80)


def arrays(rows):
    return (np.array(column, kind) for column, kind in zip(zip(*rows, strict=True), (float, bool, int), strict=True))


@given(ROWS, st.sampled_from([0.3, 1.0, 2.0]))
def test_a_groups_curve_holds_the_q_values_of_separate(rows, ratio):
    scores, is_target, codes = arrays(rows)
    curves = GroupCurves.fit(sort_by_group(scores, is_target, codes, 3), np.full(3, ratio))
    expected = stats.separate(scores, is_target, codes, 0.123, ratio=ratio).group_q_values
    assert curves.at(scores, codes)[0].tolist() == expected.tolist()


def check_budget(scores, is_target, codes, fdr):
    full = stats.budget(scores, is_target, codes, fdr)
    short = budget_up_to(fdr, Hypotheses.of(scores, is_target, codes), fdr, 1.0, None)
    passing = full.q_values <= fdr
    assert np.array_equal(short.accepted, full.accepted)
    assert np.array_equal(short.q_values[passing], full.q_values[passing])
    assert np.all(short.q_values >= full.q_values)
    return passing


@given(ROWS, st.sampled_from([0.1, 0.25, 1 / 3, 0.5, 0.9999]))
def test_budget_up_to_its_level_gives_the_same_list(rows, fdr):
    check_budget(*arrays(rows), fdr)


@pytest.mark.parametrize("fdr", [0.01, 0.1])
def test_budget_up_to_its_level_gives_the_same_list_with_many_lanes(fdr):
    random = np.random.default_rng(0)
    is_right = random.random(30_000) < 0.4
    scores, is_target = (random.normal(size=30_000) + 3 * is_right).round(3), is_right | (random.random(30_000) < 0.5)
    assert check_budget(scores, is_target, random.integers(5, size=30_000), fdr).sum() > 1000
