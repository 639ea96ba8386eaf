import os
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles import researcher
from fairdraw.roles.cheaters import plot_of
from fairdraw.terms.resolve import resolve
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.errors import FairdrawError
from fairdraw_common.sampling.commitments import Step
from fairdraw_lab.optimal import Optimal
from fairdraw_lab.simulator import RunFigures, Simulation, play
from fairdraw_lab.summary import Assurances, summarise
from tests.support.memory import MemoryRun, example


class Erratic(Strategy):
    """Makes every kind of move, at random."""

    def abstain(self, batch):
        return self.rng.random(batch.players) < 0.1

    def spoil(self, batch):
        return self.rng.random(batch.due.shape) < 0.02

    def withhold(self, rush):
        return self.rng.random(rush.own.shape) < 0.7


class Dying(Strategy):
    def choose(self, batch):
        os._exit(1)


def plot_for(name, **options):
    game = example(name)
    attack = Attack("", victim=game.players[0])
    return plot_of(attack, game, resolve(Options(**options), game))


@pytest.mark.parametrize(
    ("strategy", "budget", "options"),
    [
        (Strategy, None, {"rule": "honest", "batch": 50}),
        (Erratic, 30, {"rule": "unknown", "bound": "tight", "batch": 40}),
        (Erratic, None, {"rule": "unknown", "bound": "tight", "batch": 100}),
        (Erratic, 5, {"rule": "adaptive", "batch": 100}),
        (Erratic, 9, {"rule": "known", "budget": 5, "batch": 100}),
        (Erratic, 4, {"samples": 30, "batch": 4, "punish": "perpetual"}),
        (Erratic, 6, {"protocol": "seq", "rule": "expected", "budget": 6, "batch": 20}),
        (Erratic, None, {"protocol": "seq", "samples": 9, "batch": 2, "punish": "perpetual"}),
        (Optimal, 3, {"protocol": "seq", "samples": 10, "batch": 1}),
        (Erratic, None, {"protocol": "seeded"}),
    ],
)
def test_the_same_random_choices_give_the_real_state_machines_report(
    strategy, budget, options, monkeypatch
):
    # The simulator has no nonces, so the real players take theirs from another stream.
    records, nonces = Step.records, random.Random(0).randbytes
    monkeypatch.setattr(Step, "records", lambda *given: records(*given[:3], nonces))
    game = example("runway.json")
    victim = game.players[-1]
    attack = Attack("", victim=victim, honest=[game.players[1]], budget=budget)
    real = MemoryRun(game, attack, strategy=strategy, seed=3, epsilon="0.5", **options)
    real.parties[0].entropy = random.Random(1).randbytes
    report = real.finish().report()

    plot = plot_of(attack, game, real.terms.parameters)
    coalition = Coalition(strategy, plot, np.random.default_rng(3))
    outcome = play(plot, coalition, real.terms.run, random.Random(1).randbytes)

    assert float(outcome.share) == report.player(victim).share
    assert outcome.certificate == pytest.approx(report.player(victim).epsilon, abs=1e-9)
    assert (outcome.promise is not None) == (victim in report.guarantee.covers)
    assert outcome.complete == (report.status == "complete")
    assert (outcome.samples_used, outcome.rounds) == (report.samples, report.rounds)
    assert outcome.violations == report.violations
    assert (outcome.violations > 0) == (strategy is not Strategy)


def test_the_seed_decides_the_runs_and_the_number_of_processes_does_not():
    plot = plot_for("pair-8.json", samples=50)
    alone = list(researcher.outcomes(Simulation(plot, Strategy, 1), 9, processes=1))
    assert list(researcher.outcomes(Simulation(plot, Strategy, 1), 9, processes=2)) == alone
    assert list(researcher.outcomes(Simulation(plot, Strategy, 2), 9, processes=1)) != alone
    assert len({outcome.share for outcome in alone}) > 1


def test_a_worker_that_dies_is_an_error_and_not_a_hang():
    with pytest.raises(FairdrawError, match="process died"):
        list(
            researcher.outcomes(
                Simulation(plot_for("pair-8.json", samples=1), Dying, 0), 2, processes=2
            )
        )


def outcomes(shares, promise, certificate):
    return [
        RunFigures(True, 1, 2, 0, share and Fraction(share), promise, certificate)
        for share in shares
    ]


@pytest.mark.parametrize(
    ("name", "options", "on_the_line", "beyond", "lucky"),
    [
        ("pair-8.json", {}, "0.7", "0.69", "2"),
        ("runway.json", {}, "2.6", "2.61", "1"),
        ("pair-8.json", {"range": 2}, "0.4", "0.39", "2"),
    ],
    ids=["gain", "cost", "additive"],
)
def test_only_a_loss_beyond_what_was_promised_is_a_failure(
    name, options, on_the_line, beyond, lucky
):
    plot = plot_for(name, rule="honest", epsilon="0.3", **options)
    promised = outcomes([on_the_line, beyond, lucky], 0.3, 0.25)
    found = summarise(plot, promised + outcomes([beyond, None], None, None))
    assert (found.runs, found.beyond_epsilon) == (5, 2)
    assert found.promise == Assurances(given=3, failed=1)
    assert found.certificate == Assurances(given=3, failed=2)


def test_a_promise_about_the_mean_is_not_judged_run_by_run():
    plot = plot_for("pair-8.json", rule="expected", budget=1)
    assert summarise(plot, outcomes(["0.1"], 0.1, None)).promise == Assurances(given=1, failed=None)


def test_under_the_stratified_estimator_the_summary_counts_runs_that_missed_a_margin():
    plot = plot_for("pair-8.json", evaluations=60)
    kept = Simulation(plot, Strategy, 0).outcome(0)
    assert (kept.evaluations, kept.missed) == (60, False)
    runs = [kept, replace(kept, missed=True), replace(kept, margin=None, missed=None)]
    found = summarise(plot, runs)
    assert (found.margins, found.beyond_epsilon) == (Assurances(given=2, failed=1), None)
    assert (found.evaluations.mean, found.margin.mean) == (60, kept.margin)
    assert found.outcomes == tuple(runs)


def test_a_miss_counts_even_if_it_is_a_cheaters_share_that_missed():
    plot = plot_for("pair-8.json", evaluations=60)
    plot.game.shapley = (*plot.game.shapley[:-1], Fraction(100))
    assert Simulation(plot, Strategy, 0).outcome(0).missed
