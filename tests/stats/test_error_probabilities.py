"""error_probability, against scipy's isotonic regression and against known answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression

from gcpsm.stats.group_curves import GroupCurves
from gcpsm.stats.sorted_scores import sort_by_group
from tests.support import competed, psms, table


def chances(scores, is_target, ratio=1.0):
    codes = np.zeros(len(scores), int)
    return GroupCurves.fit(sort_by_group(scores, is_target, codes, 1), np.array([ratio])).at(scores, codes)[1]


def by_scipy(scores, is_target, ratio=1.0):
    _, ranks, sizes = np.unique(scores, return_inverse=True, return_counts=True)
    rates = np.bincount(ranks, ~is_target) / sizes
    fitted = isotonic_regression(np.append(rates, 1), weights=np.append(sizes, 1), increasing=False).x[ranks]
    return np.minimum(ratio * fitted / np.maximum(1 - fitted, 1e-300), 1)


@given(st.lists(st.tuples(st.integers(0, 12), st.booleans()), min_size=1, max_size=60), st.sampled_from([0.5, 1, 2]))
def test_small_lists_with_ties_agree_with_scipy(rows, ratio):
    scores, is_target = (np.array(column) for column in zip(*rows, strict=True))
    assert chances(scores.astype(float), is_target, ratio) == pytest.approx(by_scipy(scores, is_target, ratio))


def test_a_long_list_agrees_with_scipy():
    random = np.random.default_rng(0)
    right = random.random(60_000) < 0.4
    scores, is_target = random.normal(size=len(right)) + 3 * right, right | (random.random(len(right)) < 0.5)
    assert chances(scores, is_target) == pytest.approx(by_scipy(scores, is_target))


def test_infinite_scores_and_no_decoys():
    scores = np.array([np.inf, np.inf, 1, 1, 1, -np.inf])
    assert chances(scores, np.ones(6, bool)).tolist() == [1 / 6] * 6
    assert chances(scores, np.array([False, True, True, True, True, False])).tolist() == [0.5] * 5 + [1]


def test_each_group_is_fitted_alone_with_its_own_ratio():
    rows = competed(psms(), ratio={"Oxidation[M]": 2})
    for name, group in rows.groupby("group"):
        wanted = by_scipy(group.score.to_numpy(), ~group.is_decoy.to_numpy(), 2 if name == "Oxidation[M]" else 1)
        assert group.error_probability.to_numpy() == pytest.approx(wanted)


def test_its_sums_count_the_wrong_matches_of_a_simulated_search(shared):
    folder = shared / "groundtruth/phospho"
    rows = competed(folder / "comet.pep.xml.gz").query("~is_decoy")
    truth = table(folder / "truth.tsv.gz").set_index("spectrum").peptide.reindex(rows.index)
    wrong = rows.peptide.str.replace("I", "L") != truth.str.replace("I", "L")
    for low, high in ((0, 0.01), (0.01, 0.1), (0.1, 0.5), (0.5, 1)):
        within = (rows.error_probability > low) & (rows.error_probability <= high)
        expected = rows.error_probability[within].sum()
        assert abs(wrong[within].sum() - expected) < 4 * np.sqrt(2 * expected)
