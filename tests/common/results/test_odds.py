"""Certificates and intervals fail at most δ of the time, in seeded simulation.

δ is large and the games are the worst for their Γ, so failures do happen, and a weaker bound shows.
"""

import random
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Plot
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators.orders.certificates import intervals
from fairdraw_common.results.estimators.orders.sums import Moments
from fairdraw_common.sampling.protocols.seed import expand
from fairdraw_common.sampling.rules.rule import Confidence
from fairdraw_lab.simulator import play
from fairdraw_player.adversaries import ADVERSARIES

RUNS = 200
DELTA = 0.3
LAST_GAINS = Table("abc", [0] * 7 + [3])
FIRST_GAINS = Table("abc", [0] + [3] * 7)
FIRST_PAYS = Table("abc", [0] + [3] * 7, "cost")
NOT_MONOTONE = Table("abc", [0, -1, -1, -2, -1, -2, -2, 0])


@pytest.mark.parametrize(
    ("game", "adversary", "options"),
    [
        (LAST_GAINS, "shift", {"samples": 200}),
        (LAST_GAINS, "shift", {"rule": "unknown"}),
        (LAST_GAINS, "shift", {"rule": "adaptive"}),
        (FIRST_GAINS, "greedy", {"rule": "known", "budget": 4, "protocol": "seq"}),
        (LAST_GAINS, "greedy", {"protocol": "seeded"}),
        (FIRST_PAYS, "greedy", {"samples": 200}),
        (NOT_MONOTONE, "greedy", {"samples": 200}),
    ],
)
def test_certificates_against_an_adversary(game, adversary, options):
    chosen = Options(epsilon="0.5", delta=DELTA, bound="tight", **options)
    parameters = resolve(chosen, game)
    if parameters.protocol != "seeded":
        parameters = parameters.model_copy(update={"batch": 1000})
    plot = Plot(game, parameters, coalition=(1, 2), victim=0, budget=4)
    entropy, rng = random.Random(1).randbytes, np.random.default_rng(1)
    due, failures, violations = game.shapley[0], 0, 0
    for _ in range(RUNS):
        outcome = play(plot, Coalition(ADVERSARIES[adversary], plot, rng), bytes(32), entropy)
        loss = outcome.share - due if game.sense == "cost" else due - outcome.share
        failures += loss > Fraction(outcome.certificate) * (parameters.range or due)
        violations += outcome.violations
    assert violations
    assert 0 < failures <= DELTA * RUNS


def test_intervals_when_the_cheaters_pick_the_worst_of_n_seeds():
    parameters = resolve(Options(protocol="seeded", samples=2000, delta=DELTA), LAST_GAINS)
    entropy, misses, widest = random.Random(2).randbytes, 0, 0
    for _ in range(RUNS):
        seeds = (Moments.of(LAST_GAINS.marginals(expand(entropy(32), 3, 0, 2000))) for _ in "abc")
        bands = [intervals(parameters, LAST_GAINS, one, Confidence(2000, 3))[0] for one in seeds]
        misses += any(not low <= 1 <= high for low, high in bands)
        widest = max(widest, *(high - low for low, high in bands))
    assert misses <= DELTA * RUNS
    # Twice √2·√(2L/R) + 7·3·L/3R, with L = ln 40.
    assert float(widest) == pytest.approx(0.198, rel=0.03)
