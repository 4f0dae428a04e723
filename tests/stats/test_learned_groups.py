import numpy as np
import pytest

from gcpsm import stats
from gcpsm.paper.models import Trial
from tests.stats.test_guarantees import assert_at_most

SIZE = 3000
KIND = np.arange(SIZE) // 1000


def trial(random):
    """Kind 0 is wrong but outscores everything, kind 1 is mostly right, and kind 2 is wrong and scores low."""
    correct = (KIND == 1) & (np.arange(SIZE) % 50 > 0)
    scores = random.normal(size=SIZE) - 5 * KIND
    return Trial(scores, correct | (random.random(SIZE) < 0.5), KIND, correct)


LEARNERS = {
    "path": lambda learn, test: stats.grouping_path(learn, test, [KIND * 0, KIND, np.arange(SIZE) // 20], 0.1),
    "self": lambda learn, test: stats.self_grouping(learn, test, 0.1),
    "order": lambda learn, test: stats.self_grouping_with_order(learn, test, 0.1),
}


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learned_grouping_holds_the_fdr_and_beats_pooling(name):
    random, fdps, gains = np.random.default_rng(0), [], []
    for _ in range(60):
        learn, test = trial(random), trial(random)
        accepted = LEARNERS[name](learn[:2], test[:2]).selection.accepted
        fdps.append(test.fdp(accepted))
        gains.append(test.power(accepted) - test.power(stats.pooled(*test[:2], 0.1).accepted))
    assert_at_most(0.1, fdps)
    assert np.mean(gains) > 0.5


@pytest.mark.parametrize("name", LEARNERS)
def test_the_groups_ignore_the_test_labels(name):
    random = np.random.default_rng(1)
    learn, test = trial(random), trial(random)
    first, second = (
        LEARNERS[name](learn[:2], (test.scores, labels)).groups for labels in (test.is_target, ~test.is_target)
    )
    assert (first == second).all()
    assert 1 < len(set(first)) <= 3


@pytest.mark.parametrize("name", LEARNERS)
def test_the_same_data_is_refused_in_any_order(name):
    data = trial(np.random.default_rng(2))
    with pytest.raises(ValueError, match="same data"):
        LEARNERS[name](data[:2], (data.scores[::-1], data.is_target[::-1]))
