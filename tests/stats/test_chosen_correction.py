import warnings

import numpy as np
import pytest

from gcpsm import stats

pytestmark = pytest.mark.filterwarnings("error")


def sample(seed=0, groups=13):
    random = np.random.default_rng(seed)
    correct = random.random(2000 * groups) < 0.6
    scores = random.normal(size=len(correct)) + 3 * correct
    return scores, correct | (random.random(len(correct)) < 0.5), np.arange(len(correct)) % groups


def test_the_proved_k_as_a_number_gives_the_named_list():
    named, given = (stats.grouped_competition(*sample(), correction=x) for x in ("tight", 4.625))
    assert named.accepted.any()
    assert np.array_equal(named.accepted, given.accepted)


def test_a_smaller_k_warns_and_filters_each_group_at_the_level_over_k():
    with pytest.warns(UserWarning, match=r"^No guarantee: .* 1\.47 is below 4\.625, the proved K for 13 groups"):
        selection = stats.grouped_competition(*sample(), correction=1.47)
    assert selection.correction_factor == 1.47
    assert np.array_equal(selection.accepted, stats.separate(*sample(), 0.01 / 1.47).accepted)


@pytest.mark.parametrize("options", [{"ratio": 1.3}, {"weights": {0: 3.3}}])
def test_the_proved_k_follows_the_ratios_and_weights_and_passes_as_printed(options):
    with pytest.warns(UserWarning, match="No guarantee") as caught:
        stats.grouped_competition(*sample(), correction=4.625, **options)
    printed = float(str(caught[0].message).split("below ")[1].split(",")[0])
    proved = stats.grouped_competition(*sample(), **options).correction_factor
    assert (
        -1e-12 <= stats.grouped_competition(*sample(), correction=printed, **options).correction_factor - proved < 1e-4
    )


@pytest.mark.parametrize("bad", [0, -1, float("nan"), float("inf"), True, None, "2"])
def test_a_bad_k_is_refused(bad):
    with pytest.raises(ValueError, match="correction"):
        stats.grouped_competition(*sample(), correction=bad)


def test_learned_groups_take_a_number():
    with warnings.catch_warnings(action="ignore"):
        loose, strict = (stats.self_grouping_with_order(sample(1)[:2], sample(2)[:2], correction=k) for k in (1, 9))
    assert loose.selection.accepted.sum() > strict.selection.accepted.sum() > 0
