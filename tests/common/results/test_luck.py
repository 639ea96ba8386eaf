"""The luck of the test is close to that of a plain bootstrap."""

import math
from fractions import Fraction

import numpy as np
import pytest

from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.results.estimators.estimator import Share
from fairdraw_common.results.luck import luck_of
from tests.support.scripted import parameters_for

POT = 100_000


class Forecasts:
    """A coalition is worth the skill of its mean forecast, against always forecasting 0."""

    def __init__(self, players, size):
        rng = np.random.default_rng(players)
        self.size, self.truth = size, rng.normal(size=size)
        noise = rng.normal(size=(players, size)) * np.linspace(0.4, 1.1, players)[:, None]
        self.forecasts = self.truth + noise

    def losses(self, masks):
        members = np.array(masks)[:, None] >> np.arange(len(self.forecasts)) & 1
        means = members @ self.forecasts / np.maximum(members.sum(axis=1, keepdims=True), 1)
        return (means - self.truth) ** 2

    def rescored(self, masks, picks):
        counts = np.array([np.bincount(pick, minlength=self.size) for pick in picks]).T
        return 1 - self.losses(masks) @ counts / (self.truth**2 @ counts)


def shapley(values, players):
    """By the definition, for each column of values."""
    masks = np.arange(2**players)
    weights = np.array([1 / (players * math.comb(players - 1, s)) for s in range(players)])
    shares = []
    for player in range(players):
        without = masks[masks >> player & 1 == 0]
        sizes = [int(mask).bit_count() for mask in without]
        shares.append(weights[sizes] @ (values[without | 1 << player] - values[without]))
    return np.array(shares)


def estimated(test, shares, **terms):
    named = {f"p{at:02}": Share(Fraction(share)) for at, share in enumerate(shares)}
    return luck_of(test, named, parameters_for(Pair(2), **terms), bytes(32))


@pytest.mark.parametrize(
    ("players", "size", "negative"), [(4, 200, None), (5, 4000, None), (12, 300, "zero")]
)
def test_it_is_within_half_as_much_again_of_a_plain_bootstrap(players, size, negative):
    test, masks = Forecasts(players, size), range(2**players)
    shares = shapley(test.rescored(masks, [np.arange(size)]), players)[:, 0]
    redrawn = test.rescored(masks, np.random.default_rng(0).integers(size, size=(500, size)))
    weights = np.maximum(shapley(redrawn, players), 0 if negative else -np.inf)
    plain = (POT * weights / weights.sum(axis=0)).std(axis=1)
    luck = estimated(test, shares, pot=f"{POT}.00", negative=negative)
    ratios = np.array(list(luck.players.values()), float) / plain
    assert 1 / 1.5 < min(ratios) <= max(ratios) < 1.5
    assert 1 / 1.5 < luck.total / redrawn[-1].std() < 1.5


def test_one_player_gets_the_whole_pot_whatever_the_test():
    assert estimated(Forecasts(1, 50), [0.8], pot="10.00").players == {"p00": 0}
    assert estimated(Forecasts(1, 50), [0.8]).players["p00"] > 0


def test_there_is_no_estimate_if_most_redrawn_tests_cannot_be_scored():
    test = Forecasts(3, 50)
    test.rescored = lambda masks, picks: np.full((len(masks), len(picks)), np.nan)
    assert estimated(test, [0.1] * 3) is None
