import numpy as np
import pytest

from gcpsm.stats import correction_factor

KINDS = ("independent", "tight", "moment", "exponential")


@pytest.mark.parametrize(
    ("ratio", "groups", "expected"),
    [
        (1, 1, (1, 1, 1, 1)),
        (1, 2, (1.6667, 2, 2, 2)),
        (1, 5, (2.7942, 3.25, 3.8647, 5)),
        (1, 13, (4.0880, 4.625, 5.5055, 7.0606)),
        (1, 100, (6.9838, 7.5625, 8.7922, 10.5523)),
        (1.5, 20, (6.5430, 7.3328, 8.6167, 10.7692)),
    ],
)
def test_reference_values(ratio, groups, expected):
    assert tuple(round(correction_factor([1000] * groups, kind, ratio), 4) for kind in KINDS) == expected


def test_bonferroni_sums_the_ratios_and_constant_ignores_the_groups():
    assert correction_factor([9, 9, 9], "bonferroni", [1, 0.5, 2]) == 3.5
    assert (
        correction_factor([9] * 2, "constant")
        == correction_factor([9] * 90, "constant")
        == pytest.approx(1 / 0.29, 0.01)
    )


def test_a_run_is_no_longer_than_its_group():
    assert correction_factor([1, 2], "tight") == 1.25


def test_weighted_bounds_cover_the_simulated_maximum():
    ratios, weights = np.array([1, 1, 0.5, 2, 1]), np.array([1, 0.3, 2, 0.7, 1.5])
    runs = np.random.default_rng(0).geometric(1 / (1 + ratios), (400_000, 5)) - 1
    bounds = [correction_factor([500] * 5, kind, ratios, weights) for kind in (*KINDS, "bonferroni")]
    assert bounds[0] == pytest.approx((runs * weights).max(axis=1).mean(), rel=0.01)
    assert bounds[0] < bounds[1] <= min(bounds[2:])


@pytest.mark.parametrize("arguments", [([],), ([0],), ([5], "loose"), ([5], "tight", 0), ([5], "tight", 1, -1)])
def test_bad_arguments(arguments):
    with pytest.raises(ValueError, match=r"sizes|correction|positive"):
        correction_factor(*arguments)
