"""Thresholds and sampling errors, against published figures and exact binomial tails."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import sized_parameters
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.sampling.bounds import Additive, Cost, Gain

RULES = ("honest", "known", "expected", "unknown", "adaptive", "seeded")
SMALL = {"gamma": 5, "budget": 100, "epsilon": "0.1", "delta": "0.05", "players": 14}
AUTHOR = {"gamma": "60/19", "budget": 100, "epsilon": "0.1", "delta": "0.082085", "players": 100}
LARGE = {"gamma": 100, "budget": 200, "epsilon": "0.05", "delta": "0.082085", "players": 100}


def threshold(rule, *, budget=0, players=3, sense="gain", **options):
    game = PythonGame([f"p{number}" for number in range(players)], "any", None, sense)
    protocol = "seeded" if rule == "seeded" else "naive"
    budget = budget if rule in ("known", "expected") else None
    return sized_parameters(
        Options(protocol=protocol, rule=rule, budget=budget, **options), game
    ).samples


def odds_of_error(sense, gamma, samples, error):
    """For the worst game: a player adds Γ·φ with probability 1/Γ, and otherwise nothing."""
    mean, chance = Fraction(samples) / gamma, float(1 / Fraction(gamma))
    if sense == "gain":
        return binom.cdf(math.ceil((1 - Fraction(error)) * mean) - 1, samples, chance)
    return binom.sf(math.floor((1 + Fraction(error)) * mean), samples, chance)


@pytest.mark.parametrize(
    ("setting", "bound", "expected"),
    [
        (SMALL, "paper", [2_996, 11_983, 5_000, 47_932, 59_068, 5_635]),
        (SMALL, "tight", [2_335, 9_822, 5_000, 9_465, None, 4_392]),
        (AUTHOR, "paper", [1_579, 6_316, 3_158, 27_860, 34_100, 4_488]),
        (AUTHOR, "tight", [1_059, 5_608, 3_158, 4_277, None, 3_009]),
        (LARGE, "paper", [200_000, 800_000, 400_000, 5_078_152, 4_887_131, 568_414]),
        (LARGE, "tight", [194_705, 795_150, 400_000, 785_439, None, 553_365]),
    ],
)
def test_reference_thresholds(setting, bound, expected):
    known = {rule: samples for rule, samples in zip(RULES, expected, strict=True) if samples}
    assert {rule: threshold(rule, bound=bound, **setting) for rule in known} == known


def test_thresholds_use_no_floats():
    assert math.ceil(2 * 7 * 3 / 0.35) == 121
    assert threshold("known", budget=7, gamma=3, epsilon=0.35, delta="0.99") == 120


def test_grinding_bits_join_the_union_bound():
    expected = math.ceil(1000 * math.log((14 + 2**80) / 0.05))
    assert threshold("seeded", grinding_bits=80, **SMALL) == expected


def test_additive_and_cost_factors():
    assert threshold("honest", range=7) == math.ceil(math.log(20) / (2 * 0.1**2))
    assert threshold("known", range=7, budget=100) == 2 * 100 * 10
    assert threshold("honest", gamma=4, sense="cost") == math.ceil(4 * 620 / 3 * math.log(20))


@pytest.mark.parametrize("sense", ["gain", "cost"])
@pytest.mark.parametrize("rule", RULES)
def test_tight_never_needs_more_than_paper(rule, sense):
    gammas = (1, "1.000001", "1.1", 2, 1000, "1e40")
    for gamma, epsilon, delta in itertools.product(gammas, ("0.01", "0.99"), ("1e-9", "0.9")):
        setting = {"gamma": gamma, "epsilon": epsilon, "delta": delta, "sense": sense, "budget": 3}
        assert 1 <= threshold(rule, bound="tight", **setting) <= threshold(rule, **setting)


@pytest.mark.parametrize("bound", ["paper", "tight"])
@pytest.mark.parametrize("sense", ["gain", "cost"])
@pytest.mark.parametrize("gamma", [Fraction(21, 20), Fraction(3, 2), Fraction(60, 19), 100])
def test_promises_hold_against_exact_binomial_tails(gamma, sense, bound):
    for epsilon, delta in itertools.product((Fraction(1, 10), Fraction(9, 10)), (1e-12, 0.3)):
        setting = {"gamma": gamma, "epsilon": epsilon, "delta": delta, "sense": sense}
        samples = threshold("honest", bound=bound, **setting)
        assert odds_of_error(sense, gamma, samples, epsilon) <= delta
        samples = threshold("seeded", bound=bound, players=50, **setting)
        assert 50 * odds_of_error(sense, gamma, samples, epsilon) <= delta
        samples = threshold("known", bound=bound, budget=9, **setting)
        left = epsilon - Fraction(9 * gamma, samples)
        assert odds_of_error(sense, gamma, samples, left) <= delta


def test_the_factor_for_gains_would_be_too_small_for_costs():
    samples = threshold("honest", gamma=100, epsilon="0.9", delta=1e-12)
    assert odds_of_error("cost", 100, samples, Fraction(9, 10)) > 1e-12


@pytest.mark.parametrize("sense", ["gain", "cost"])
def test_tight_unknown_holds_wherever_the_cheaters_stop(sense):
    start = threshold("unknown", bound="tight", gamma=3, epsilon="0.5", delta="0.2", sense=sense)
    hits = np.arange(20 * start)
    alive, failed = binom.pmf(hits, start, 1 / 3), 0.0
    for samples in range(start, len(hits)):
        erring = 12 * hits < 3 * samples if sense == "gain" else 12 * hits > 5 * samples
        failed += alive[erring].sum()
        alive[erring] = 0
        alive = np.convolve(alive, [2 / 3, 1 / 3])[:-1]
    assert 1.5 * odds_of_error(sense, 3, start, Fraction(1, 4)) < failed <= 0.2


@pytest.mark.parametrize("gamma", [1 + Fraction(1, 10**18), Fraction(11, 10), Fraction(7)])
@pytest.mark.parametrize(("tail", "sense"), [(Gain, "gain"), (Cost, "cost")])
def test_certified_errors_hold_against_exact_binomial_tails(tail, sense, gamma):
    for samples, delta in itertools.product((1, 10, 1000, 10**6), (1e-30, 0.05, 0.9)):
        error = tail(gamma).error(samples, -math.log(delta))
        if gamma - 1 < 1e-9 and sense == "gain":
            # Too near 1 for floats. One sample of nothing is allowed for, or is rarer than δ.
            assert error >= 1 / samples or samples * (gamma - 1) <= delta
        else:
            assert error == 1 or odds_of_error(sense, gamma, samples, error * (1 + 1e-12)) <= delta


@pytest.mark.parametrize("tail", [Gain(Fraction(5)), Cost(Fraction(10**6)), Additive(Fraction(1))])
def test_a_tight_threshold_is_where_the_certificate_reaches_epsilon(tail):
    samples = math.ceil(tail.tight_factor(Fraction(1, 10)) * 3)
    assert tail.error(samples, 3) <= 0.1 < tail.error(samples - 1, 3)


def test_the_reference_certificate():
    error = Gain(Fraction(60, 19)).error(11_983, math.log(20))
    assert error == pytest.approx(0.032749, abs=5e-7)
