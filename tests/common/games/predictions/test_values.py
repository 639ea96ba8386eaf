"""The valuer, held to scikit-learn, and bit for bit to the steps that the manual lists."""

import hashlib
import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from sklearn import dummy, metrics

from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.predictions.combining import COMBINERS, Mean
from fairdraw_common.games.predictions.ensemble import Ensemble
from fairdraw_common.games.predictions.metrics import METRICS, Pinball
from tests.support.forecasts import LEVELS, made_up

CASES = [
    (metric, combine, classes)
    for metric, kind in METRICS.items()
    for combine in COMBINERS
    for classes in ([2, 4] if kind.predicts == "classes" else [0])
]


def their_loss(contest, outcomes, predicted):
    first, classes = predicted[:, 0], range(len(contest.classes))
    if len(classes) == 2:
        predicted = np.column_stack([1 - first, first])
    each = [(outcomes == label, predicted[:, label]) for label in classes]
    match contest.metric:
        case "squared":
            return metrics.mean_squared_error(outcomes, first)
        case "absolute":
            return metrics.mean_absolute_error(outcomes, first)
        case "pinball":
            pairs = zip(predicted.T, map(float, LEVELS), strict=True)
            return sum(metrics.mean_pinball_loss(outcomes, q, alpha=level) for q, level in pairs)
        case "brier":
            return sum(metrics.brier_score_loss(*pair) for pair in each)
        case "log-loss":
            return metrics.log_loss(outcomes, predicted)
        case "accuracy":
            return 1 - metrics.accuracy_score(outcomes, predicted.argmax(axis=1))
    return 1 - np.mean([metrics.roc_auc_score(*pair) for pair in each])


def their_values(contest, answers, outcomes, masks):
    baseline = contest.baseline.astype(float)
    filled = np.array([np.where(np.isnan(own), baseline, own) for own in answers.values()])
    reference = their_loss(contest, outcomes, baseline)
    for mask in masks:
        members = [party for party in range(len(filled)) if mask >> party & 1]
        combined = getattr(np, contest.combine)(filled[members], axis=0)
        yield max(-1, 1 - their_loss(contest, outcomes, combined) / reference)


def values(ensemble, masks):
    return [count / 10**12 for count in ensemble(masks)]


@pytest.mark.filterwarnings("ignore:.*do not sum to one")  # As medians of probabilities need not.
@pytest.mark.parametrize(("metric", "combine", "classes"), CASES)
def test_every_metric_agrees_with_scikit_learn(metric, combine, classes):
    game, masks = made_up(metric, combine, classes=classes), [1, 2, 3, 7, 13, 16, 22, 30, 31]
    expected = list(their_values(*game, masks))
    assert values(Ensemble(*game), [0, *masks]) == pytest.approx([0, *expected], abs=6e-7)
    assert len(set(expected)) > 2


@pytest.mark.parametrize("combine", COMBINERS)
@pytest.mark.parametrize("parties", [2, 64, 249, 300])
def test_many_parties(combine, parties):
    game, draw = made_up("absolute", combine, parties, questions=8), random.Random(0)
    masks = [1, 2**parties - 1, 2**parties - 2, *(draw.getrandbits(parties) | 1 for _ in range(6))]
    assert values(Ensemble(*game), masks) == pytest.approx(
        list(their_values(*game, masks)), abs=6e-7
    )


@pytest.mark.parametrize(
    ("metric", "classes", "model"),
    [
        ("squared", 0, dummy.DummyRegressor()),
        ("absolute", 0, dummy.DummyRegressor(strategy="median")),
        ("brier", 2, dummy.DummyClassifier()),
        ("log-loss", 4, dummy.DummyClassifier()),
    ],
)
def test_the_default_baseline_is_scikit_learns_dummy(metric, classes, model):
    contest, answers, outcomes = made_up(metric, "mean", questions=31, classes=classes)
    model.fit(outcomes[:, None], outcomes)
    constant = (model.predict_proba if classes else model.predict)(outcomes[:, None])
    given = constant.reshape(31, -1)[:, -contest.width :].astype(np.float32)
    by_default, stated = (
        Ensemble(replace(contest, baseline=baseline), answers, outcomes)(range(32))
        for baseline in (None, given)
    )
    assert by_default == stated


def test_no_constant_beats_the_default_baseline_of_quantiles():
    contest, _, outcomes = made_up("pinball", "mean", baseline=False)
    constants = {f"c{n}": np.full(contest.shape, y, np.float32) for n, y in enumerate(outcomes)}
    for level in LEVELS:
        alone = {name: own[:, :1] for name, own in constants.items()}
        ensemble = Ensemble(replace(contest, levels=(level,)), alone, outcomes)
        assert max(ensemble([1 << party for party in range(30)])) == 0


@pytest.mark.parametrize("combine", COMBINERS)
@pytest.mark.parametrize("batch", [1, 2, 1500])
def test_a_loss_has_the_bits_of_a_plain_loop_whatever_shares_its_batch(combine, batch):
    draw = np.random.default_rng(1)
    # Magnitudes so far apart make every sum depend on its order.
    errors = draw.normal(size=(9, 50, 3)) * 10.0 ** draw.integers(-9, 9, (9, 50, 3))
    errors[:, ::2] = draw.normal(size=(9, 25, 3))
    errors, chosen = errors.astype(np.float32), [0, 2, 3, 5, 6, 8]
    loss = 0.0
    for column, level in enumerate(map(Fraction, LEVELS)):
        signed = sizes = 0.0
        for numbers in errors[chosen, :, column].T.tolist():
            error = 0.0
            for number in numbers if combine == "mean" else sorted(numbers)[2:4]:
                error += number
            signed, sizes = signed + error, sizes + abs(error)
        loss += sizes + float(1 - 2 * level) * signed

    members = np.array([draw.permutation(9) < 2 + row % 4 * 2 for row in range(batch)])
    members[0] = np.isin(range(9), chosen)
    combiner, metric = COMBINERS[combine](errors), Pinball(None, 3, list(map(Fraction, LEVELS)))
    found = metric.losses(combiner.sums(members), combiner.divisors(members))
    assert found[0] == loss / (6 if combine == "mean" else 2)


def test_a_mean_adds_in_order_of_name_where_the_order_matters():
    numbers = np.array([1, 2.0**60, -(2.0**60), 1] * 10, np.float32).reshape(40, 1, 1)
    [(_, sums)] = Mean(numbers).sums(np.ones((16, 40), bool))
    assert sums.ravel().tolist() == [1] * 16


@pytest.mark.parametrize("metric", ["squared", "absolute", "pinball", "brier"])
@pytest.mark.parametrize("spread", [0, 12])
def test_a_shortcut_stays_within_its_bound(metric, spread):
    contest, answers, outcomes = made_up(metric, "mean", parties=9, classes=4)
    draw = np.random.default_rng(2)
    for own in answers.values():
        own *= 10.0 ** -draw.integers(0, 1 + spread, own.shape)
    ensemble = Ensemble(
        contest, answers, outcomes * 10.0**-spread if metric != "brier" else outcomes
    )
    members = ensemble._members(range(1, 512))
    estimates, off_by = ensemble._shortcut.losses(members)
    assert (np.abs(estimates - ensemble._losses(members)) <= off_by).all()
    assert (off_by < 1e-9 * estimates).all()


def test_where_a_shortcut_cannot_tell_the_value_is_worked_out_in_full():
    contest, answers, outcomes = made_up("squared", "mean", parties=3)
    huge = np.full(contest.shape, 2.0**100, np.float32)
    cancelling = {"a": huge, "b": -huge, "c": answers["p000"]}
    # The first two errors add up to exactly 0, which leaves a third of the last one.
    alone = 1 - values(Ensemble(contest, cancelling, outcomes), [4])[0]
    assert values(Ensemble(contest, cancelling, outcomes), [7]) == pytest.approx(
        [1 - alone / 9], abs=1e-6
    )


def test_the_values_are_the_same_on_every_machine():
    """The inputs use only integer arithmetic, so every NumPy makes the same."""
    digest = hashlib.sha256()
    for metric, combine, classes in CASES:
        contest, answers, _ = made_up(metric, combine, 8, 200, classes, baseline=False)
        stream = hashlib.shake_256(metric.encode()).digest(2 * 9 * math.prod(contest.shape))
        truth, *draws = np.frombuffer(stream, "<u2").reshape(9, *contest.shape) / 65535
        outcomes = np.floor(truth[:, 0] * (classes - 0.01)) if classes else truth[:, 0]
        answers = {
            name: ((own + truth) / 2).astype(np.float32)
            for name, own in zip(answers, draws, strict=True)
        }
        digest.update(str(Ensemble(contest, answers, outcomes)(range(256))).encode())
    assert digest.hexdigest()[:32] == "3bd6ab9f351aadd3aa8ab0494aca8342"


def test_absurd_numbers_spoil_only_their_own_coalitions_and_are_named():
    contest, answers, outcomes = made_up("squared", "mean")
    sane = Ensemble(contest, answers, outcomes)
    spoilt = Ensemble(contest, answers | {"p004": answers["p004"] * 0 + 3e38}, outcomes)
    assert spoilt(range(32)) == sane(range(16)) + [-(10**12)] * 16
    assert (sane.warnings, len(spoilt.warnings)) == ([], 1)
    assert spoilt.warnings[0].startswith("p004 sent absurd numbers")


def test_probabilities_that_add_up_to_more_than_one_earn_nothing_for_it():
    contest, answers, outcomes = made_up("log-loss", "mean", questions=32, classes=4)
    ones = {"greedy": np.ones(contest.shape, np.float32)}
    assert Ensemble(replace(contest, baseline=None), ones, outcomes)([1]) == [0]
    wrong = {"sure": np.eye(4, dtype=np.float32)[(outcomes.astype(int) + 1) % 4]}
    assert values(Ensemble(contest, answers | wrong, outcomes), [32]) == [-1]


@pytest.mark.parametrize(("metric", "others"), [("accuracy", -1), ("auc", 0), ("brier", -1)])
def test_outcomes_that_are_all_alike_leave_nothing_to_gain(metric, others):
    contest, answers, outcomes = made_up(metric, "mean", baseline=False)
    ensemble = Ensemble(contest, answers | {"p001": answers["p000"] * 0}, outcomes * 0)
    assert values(ensemble, [0, 1, 2]) == [0, others, 0]
    assert "nobody can do better" in ensemble.warnings[0]


@pytest.mark.parametrize(("metric", "combine"), [("pinball", "median"), ("auc", "mean")])
def test_a_redrawn_test_gives_the_values_of_a_game_on_those_questions(metric, combine):
    contest, answers, outcomes = made_up(metric, combine)
    picks = np.random.default_rng(0).integers(0, 30, (2, 30))
    found = Ensemble(contest, answers, outcomes).rescored(range(32), picks)
    for pick, column in zip(picks, found.T, strict=True):
        redrawn = Ensemble(
            replace(contest, baseline=contest.baseline[pick]),
            {name: own[pick] for name, own in answers.items()},
            outcomes[pick],
        )
        assert column == pytest.approx(values(redrawn, range(32)), abs=6e-7)


def test_the_scored_game_is_that_of_those_who_answered():
    contest, answers, outcomes = made_up("squared", "median")
    game = PredictionGame(["p003", "p000", "p001", "late"], contest).scored(answers, outcomes)
    assert game.players == ("p003", "p000", "p001")
    assert game.value([0]) * 10**12 == Ensemble(contest, answers, outcomes)([8])[0]
    assert game.about.brought["p001"] == "22 of 30 questions answered"


def test_the_digest_covers_answers_and_outcomes_and_a_copy_keeps_it():
    contest, answers, outcomes = made_up("squared", "median")
    ensemble = Ensemble(contest, answers, outcomes)
    copy = pickle.loads(pickle.dumps(ensemble))
    assert (copy.digest, copy(range(32))) == (ensemble.digest, ensemble(range(32)))
    others = [
        Ensemble(contest, answers, outcomes + 1),
        Ensemble(contest, answers | {"p000": answers["p002"]}, outcomes),
        Ensemble(replace(contest, combine="mean"), answers, outcomes),
    ]
    assert len({ensemble.digest, *(other.digest for other in others)}) == 4
