"""`learn_in_stages` keeps each method's guarantee, whatever the learner. Each check has a control that breaks it."""

import zlib
from collections import Counter
from itertools import product
from math import comb

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from gcpsm import stats
from gcpsm.decision.paths import path_of
from gcpsm.paper.models import Trial

METHODS = {
    "gc": stats.grouped_competition,
    "budget": stats.budget,
    "pooled": lambda scores, is_target, _, *fdr, **options: stats.pooled(scores, is_target, *fdr, **options),
    "walk": stats.group_walk,
    "separate": stats.separate,
    "ebh": stats.ebh,
}
WHOLE_LIST, EACH_GROUP = {"gc", "budget", "pooled", "walk", "ebh"}, {"gc", "budget", "separate"}
PATHS = ["budget", "pooled", "walk", "separate"]
LEVEL = 0.1
EXACT_LEVELS = 0.1, 0.15, 0.2, 0.25, 1 / 3, 0.4, 0.5, 0.6, 0.75, 0.9


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """Threads only slow down matrices this small."""
    with threadpool_limits(1):
        yield


def learn(path, trial, learner, fewest_decoys=20, **options):
    def q_values(scores):
        return METHODS[path](scores, trial.is_target, trial.groups, LEVEL, **options).q_values

    return stats.learn_in_stages(trial.scores, trial.is_target, q_values, learner, fewest_decoys=fewest_decoys)


def parts_of(groups):
    """The whole list, then each group."""
    return np.array([groups >= 0, *(groups == number for number in np.unique(groups))])


def counted_apart(name, groups):
    """The parts whose counts of targets and decoys the method goes by."""
    return parts_of(groups)[1:] if name in EACH_GROUP else parts_of(groups)[:1]


def promised(name, by_part):
    return by_part[[name in WHOLE_LIST] + [name in EACH_GROUP] * (len(by_part) - 1)]


def fdps(trial, accepted):
    chosen = parts_of(trial.groups) & accepted
    return (chosen & ~trial.correct).sum(1) / np.maximum(chosen.sum(1), 1)


def mean_and_error(values):
    mean, error = np.mean(values, axis=0), np.std(values, axis=0, ddof=1) / np.sqrt(len(values))
    print("FDR", mean.round(4), "±", error.round(4))
    return mean, error


def search(random):
    """Four groups of 300, each with 150 right matches."""
    correct = np.arange(1200) % 2 == 0
    is_target = correct | (random.random(1200) < 0.5)
    return Trial(random.normal(size=1200) + 3 * correct, is_target, np.repeat(np.arange(4), 300), correct)


def least_squares(trial, random, peeks=False):
    """A learner that overfits: the score and 59 columns of noise, with no penalty."""
    features = np.column_stack([np.ones(len(trial.scores)), trial.scores, random.normal(size=(len(trial.scores), 59))])
    products = features.T @ features

    def learner(evidence):
        guessed = np.where(evidence.hidden, evidence.hidden_decoys / evidence.hidden.sum(), evidence.revealed_decoys)
        is_decoy = ~trial.is_target if peeks else guessed
        return -features[evidence.hidden] @ np.linalg.solve(products, features.T @ is_decoy)

    return learner


def overfitted_fdr(name, trials, peeks=False):
    random, found = np.random.default_rng(0), []
    for trial in (search(random) for _ in range(trials)):
        scores = learn(path_of(name), trial, least_squares(trial, random, peeks)).scores
        found.append(fdps(trial, METHODS[name](scores, trial.is_target, trial.groups, LEVEL).accepted))
    return mean_and_error(found)


@pytest.mark.parametrize("name", ["gc", "budget", "pooled", "walk"])
def test_a_learner_that_overfits_keeps_the_bound(name):
    mean, error = overfitted_fdr(name, 200)
    assert mean[0] > 0
    assert (promised(name, mean - 3 * error) <= LEVEL).all()


@pytest.mark.parametrize("name", ["budget", "pooled", "walk"])
def test_the_same_learner_breaks_the_bound_if_shown_the_hidden_labels(name):
    mean, error = overfitted_fdr(name, 40, peeks=True)
    assert mean[0] - 3 * error[0] > LEVEL


def by_hash(evidence, values=5):
    """Any change in what it is told gives another ranking. Few values make ties."""
    told = evidence.hidden.tobytes() + evidence.revealed_decoys.tobytes()
    random = np.random.default_rng([zlib.crc32(told), evidence.hidden_decoys])
    return random.integers(values, size=evidence.hidden.sum())


def every_outcome(layout, tied=False):
    """Groups are apart by spaces, best first. R is a right match, and each w takes both labels in turn."""
    groups = np.array([number for number, group in enumerate(layout.split()) for _ in group])
    scores = -np.array([place // (1 + tied) for group in layout.split() for place in range(len(group))])
    correct = np.array([letter == "R" for letter in layout.replace(" ", "")])
    for labels in product([True, False], repeat=int((~correct).sum())):
        is_target = correct.copy()
        is_target[~correct] = labels
        yield Trial(scores, is_target, groups, correct)


def learned_outcomes(path, layout, tied=False, learner=by_hash, **options):
    """Every outcome, with its learned scores. Each stage must have stopped blindly."""
    outcomes = [x._replace(scores=learn(path, x, learner, 1, **options).scores) for x in every_outcome(layout, tied)]
    stages = np.array([x.scores for x in outcomes]).astype(int)
    for stage, part in product(range(1, stages.max() + 1), counted_apart(path, outcomes[0].groups)):
        assert stops_blindly(outcomes, (stages >= stage) & part)
    return outcomes


def exact_fdr(outcomes, accepted, ratio):
    """`accepted` has a list for each outcome."""
    first = outcomes[0]
    odds = np.array([ratio[group] if isinstance(ratio, dict) else ratio for group in first.groups])
    chances = [(np.where(x.is_target, odds, 1) / (1 + odds))[~first.correct].prod() for x in outcomes]
    return sum(chance * fdps(x, chosen) for chance, x, chosen in zip(chances, outcomes, accepted, strict=True))


def stops_blindly(outcomes, kept):
    """The proof's key step: the same rows are kept, in whichever order the kept wrong matches' labels lie."""
    seen = Counter(
        (rows.tobytes(), x.is_target[~rows].tobytes(), int((rows & ~x.correct).sum()), int((rows & ~x.is_target).sum()))
        for x, rows in zip(outcomes, kept, strict=True)
    )
    return all(count == comb(wrong, decoys) for (_, _, wrong, decoys), count in seen.items())


def check_exactly(name, outcomes, **options):
    """A q-value at LEVEL answers for every other level, with the groups' ceilings scaled along."""
    q_values = np.array([METHODS[name](*x.data, LEVEL, **options).q_values for x in outcomes])
    is_target, groups = np.array([x.is_target for x in outcomes]), outcomes[0].groups
    ceilings = np.array([LEVEL, *(options.get("group_fdr", {}).get(x, LEVEL) for x in np.unique(groups))])
    nearest = 0
    for level in EXACT_LEVELS:
        kept = q_values <= level * (1 + 1e-12)
        fdr = exact_fdr(outcomes, kept & is_target, options.get("ratio", 1))
        nearest = max(nearest, promised(name, fdr / (ceilings * level / LEVEL)).max())
        if name != "ebh":
            assert all(stops_blindly(outcomes, kept & part) for part in counted_apart(name, groups))
    print("Largest FDR over its level:", name, round(nearest, 3))
    assert 0 < nearest <= 1 + 1e-12


LAYOUT = "RRRRwRwRww RRRwRwww"
UNEVEN = {"ratio": {0: 0.5, 1: 1.5}, "group_fdr": {0: 0.07, 1: 0.2}}


@pytest.mark.parametrize(("tied", "options"), [(False, {}), (True, UNEVEN)])
def test_budget_by_exact_enumeration(tied, options):
    check_exactly("budget", learned_outcomes("budget", LAYOUT, tied, **options), **options)


@pytest.mark.parametrize(("tied", "ratio"), [(False, 1), (True, 1.5)])
@pytest.mark.parametrize("name", ["pooled", "walk"])
def test_the_whole_list_methods_by_exact_enumeration(name, tied, ratio, monkeypatch):
    monkeypatch.setattr("gcpsm.stats.walk.WINDOW", 2)  # So that the labels steer the walk in groups this small.
    check_exactly(name, learned_outcomes(name, LAYOUT, tied, ratio=ratio), ratio=ratio)


@pytest.mark.parametrize(("tied", "options", "weights"), [(False, {}, 1), (True, UNEVEN, {0: 2})])
def test_the_methods_on_the_path_of_separate_by_exact_enumeration(tied, options, weights):
    assert path_of("gc") == path_of("ebh") == "separate"
    outcomes = learned_outcomes("separate", LAYOUT, tied, **options)
    check_exactly("separate", outcomes, **options)
    check_exactly("ebh", outcomes, ratio=options.get("ratio", 1), level=0.3)
    for correction in ("tight", "moment", "exponential", "independent", "bonferroni"):
        check_exactly("gc", outcomes, correction=correction, weights=weights, **options)


def test_enumeration_catches_a_learner_that_sees_a_hidden_label():
    outcomes = [
        x._replace(scores=learn("pooled", x, lambda evidence, x=x: x.is_target[evidence.hidden], 1).scores)
        for x in every_outcome(LAYOUT)
    ]
    lists = {level: [stats.pooled(x.scores, x.is_target, level).accepted for x in outcomes] for level in EXACT_LEVELS}
    assert any(exact_fdr(outcomes, accepted, 1)[0] > level for level, accepted in lists.items())


def test_enumeration_catches_a_method_on_the_wrong_path():
    outcomes = learned_outcomes("budget", LAYOUT)
    assert not stops_blindly(outcomes, [stats.pooled(x.scores, x.is_target).q_values <= 0.3 for x in outcomes])


def test_pooled_exceeds_its_level_on_an_order_learned_along_the_path_of_budget():
    """That path shows which groups are short of decoys, and pooling's proof allows no such knowledge."""
    random, found = np.random.default_rng(1), {"budget": [], "pooled": []}
    groups, correct = np.repeat(np.arange(40), 30), np.arange(1200) % 30 < 15
    for _ in range(60):
        trial = Trial(random.normal(size=1200) + 3 * correct, correct | (random.random(1200) < 0.5), groups, correct)
        for path, values in found.items():
            scores = learn(path, trial, least_squares(trial, random)).scores
            values.append(trial.fdp(stats.pooled(scores, trial.is_target, LEVEL).accepted))
    (borrowed, its_error), (own, own_error) = map(mean_and_error, found.values())
    assert borrowed - 3 * its_error > LEVEL >= own - 3 * own_error


def jittered(trial):
    """A learner that is good enough to last for several stages."""
    return lambda evidence: trial.scores[evidence.hidden] + by_hash(evidence, values=1000) / 1000


def recorded(path, trial, learner):
    """The result, and the evidence of each stage."""
    told = []
    return learn(path, trial, lambda evidence: told.append(evidence) or learner(evidence)), told


@pytest.mark.parametrize("path", PATHS)
def test_a_stage_is_blind_to_the_order_of_the_hidden_labels(path):
    random = np.random.default_rng(2)
    trial = search(random)
    learner = jittered(trial)
    staged, told = recorded(path, trial, learner)
    assert staged.stages >= 3
    for stage, evidence in enumerate(told, 1):
        is_target = trial.is_target.copy()
        # A path that goes by each group's counts shows them, so its labels move only within their groups.
        for part in counted_apart(path, trial.groups):
            is_target[part & evidence.hidden] = random.permutation(is_target[part & evidence.hidden])
        assert (is_target != trial.is_target).any()
        again, told_again = recorded(path, trial._replace(is_target=is_target), learner)
        assert np.array_equal(learner(told_again[stage - 1]), learner(evidence))
        assert np.array_equal(np.minimum(again.scores, stage), np.minimum(staged.scores, stage))


@pytest.mark.parametrize("path", PATHS)
def test_the_method_retraces_its_path_on_the_learned_score(path):
    trial = search(np.random.default_rng(3))
    staged, told = recorded(path, trial, jittered(trial))
    q_values = METHODS[path](staged.scores, trial.is_target, trial.groups, LEVEL).q_values
    assert len(told) == staged.stages >= 2
    for evidence in told:
        assert q_values[evidence.hidden].max() < q_values[~evidence.hidden].min()


def test_each_stage_reveals_at_least_half_of_the_hidden_decoys_and_no_hidden_label():
    trial = search(np.random.default_rng(4))
    staged, told = recorded("pooled", trial, lambda evidence: trial.scores[evidence.hidden])
    before = (~trial.is_target).sum()
    for stage, evidence in enumerate(told, 1):
        assert np.array_equal(evidence.hidden, staged.scores >= stage)
        assert np.array_equal(evidence.revealed_decoys, ~trial.is_target & ~evidence.hidden)
        assert 0 < evidence.hidden_decoys == (~trial.is_target & evidence.hidden).sum() <= before // 2
        assert before >= 20
        before = evidence.hidden_decoys
    assert before < 20
    assert np.array_equal(np.argsort(staged.scores), np.argsort(trial.scores))


@pytest.mark.parametrize("path", ["budget", "pooled", "separate"])
def test_ties_stay_tied_and_the_order_of_the_rows_decides_nothing(path):
    def learned(trial):
        return learn(path, trial, lambda evidence: np.floor(trial.scores[evidence.hidden])).scores

    random = np.random.default_rng(5)
    trial = search(random)
    trial, order = trial._replace(scores=trial.scores.round(1)), random.permutation(1200)
    scores = learned(trial)
    assert scores.max() > 2
    assert len(set(zip(trial.groups, trial.scores, scores, strict=True))) == len(
        set(zip(trial.groups, trial.scores, strict=True))
    )
    assert np.array_equal(learned(Trial(*(column[order] for column in trial))), scores[order])


def test_a_stage_ends_at_a_decoy_that_it_drops():
    """A cut halfway between the two middle decoys would drop the target at 0.35 because of the hidden one at 0.2."""
    q_values, is_target = np.array([0.1, 0.2, 0.35, 0.4, 0.5]), np.array([False, False, True, False, False])
    staged = stats.learn_in_stages(-q_values, is_target, lambda _: q_values, lambda _: np.zeros(3), fewest_decoys=4)
    assert (staged.scores >= 1).tolist() == [True, True, True, False, False]


def never_called(_):
    raise AssertionError("there is nothing to learn from")


@pytest.mark.parametrize(
    ("scores", "is_target"),
    [
        (np.arange(100.0), np.arange(100) >= 19),
        (np.arange(100.0), np.ones(100, bool)),
        (np.arange(100.0), np.zeros(100, bool)),
        (np.arange(100.0) // 50, np.arange(100) >= 30),
        (np.zeros(0), np.zeros(0, bool)),
    ],
    ids=["19 decoys", "no decoy", "no target", "decoys that drop together", "no row"],
)
def test_with_no_stage_to_learn_in_the_given_order_stays(scores, is_target):
    staged = learn("pooled", Trial(scores, is_target, np.zeros(len(scores), int), is_target), never_called)
    assert staged.stages == 0
    assert np.array_equal(np.unique(staged.scores, return_inverse=True)[1], np.unique(scores, return_inverse=True)[1])


def test_fewest_decoys_sets_the_number_of_stages():
    trial = search(np.random.default_rng(6))
    decoys, learner = int((~trial.is_target).sum()), lambda evidence: trial.scores[evidence.hidden]
    assert [learn("pooled", trial, learner, fewest).stages for fewest in (decoys + 1, decoys)] == [0, 1]
    assert learn("pooled", trial, learner, 0).stages > learn("pooled", trial, learner).stages > 1


@pytest.mark.parametrize(
    "learner",
    [
        lambda evidence: np.zeros(len(evidence.hidden)),
        lambda evidence: np.zeros((evidence.hidden.sum(), 1)),
        lambda evidence: np.append(np.zeros(evidence.hidden.sum() - 1), np.nan),
        lambda _: 1.0,
        lambda _: None,
    ],
    ids=["every row", "a matrix", "NaN", "one number", "nothing"],
)
def test_a_bad_answer_is_refused(learner):
    with pytest.raises(ValueError, match="one score to each hidden row"):
        learn("pooled", search(np.random.default_rng(7)), learner)


def test_infinite_answers_rank_at_the_ends_of_their_stage():
    trial = search(np.random.default_rng(8))
    finite, infinite = (
        learn("pooled", trial, lambda evidence, top=top: np.array([-top, 0, 1, 2, top])[by_hash(evidence)]).scores
        for top in (3, np.inf)
    )
    assert np.array_equal(finite, infinite)


def test_neither_the_learner_nor_the_path_can_spoil_the_stages_arrays():
    trial = search(np.random.default_rng(9))

    def vandal(evidence):
        answer = by_hash(evidence)
        evidence.hidden[:] = evidence.revealed_decoys[:] = True
        return answer

    def path(scores):
        q_values = stats.pooled(scores, trial.is_target, LEVEL).q_values
        scores[:] = 0
        return q_values

    staged = stats.learn_in_stages(trial.scores, trial.is_target, path, vandal)
    untouched = search(np.random.default_rng(9))
    assert np.array_equal(staged.scores, learn("pooled", untouched, by_hash).scores)
    assert all(map(np.array_equal, trial, untouched))
