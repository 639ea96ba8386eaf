"""`fairdraw lab rank`, and what it needs of the simulator."""

import json

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.terms.resolve import resolve
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_lab.ranking import rank
from fairdraw_lab.simulator import Simulation
from tests.support.memory import EXAMPLES, example
from tests.support.network import SHORT_ROUND, cli

ENTRY = "import os, sys, time\nfrom fairdraw import Strategy\nclass Mine(Strategy):\n"


def test_entries_that_fail_hang_or_die_lose_only_their_own_rows(tmp_path):
    bodies = {
        "hangs.py": "def withhold(self, rush): time.sleep(1000)",
        "dies.py": "def withhold(self, rush): os._exit(1)",
        "misspelt.py": "def withold(self, rush): return rush.own",
    }
    for name, body in bodies.items():
        (tmp_path / name).write_text(f"{ENTRY}    {body}\n")
    entries = [part for name in (*bodies, "constant", "shift") for part in ("--adversary", name)]
    terms = ("--samples", 20, "--victim", "p1", "--attack-budget", 3, "--runs", 30)
    limits = ("--timeout", f"{SHORT_ROUND:g}s", "--processes", 2, "--json")
    done = cli("lab", "rank", EXAMPLES / "pair-8.json", *terms, *entries, *limits, cwd=tmp_path)
    ranking = json.loads(done.stdout)
    shift, constant, *failed = ranking["entries"]
    assert ranking["optimum"] == pytest.approx(0.7, abs=1e-4)
    assert (shift["adversary"], shift["unspent"], constant["unspent"]) == ("shift", 0, 3)
    assert abs(shift["behind_optimum"]["mean"]) < 3 * shift["harm"]["standard_error"] < 0.2
    assert constant["behind_best"]["mean"] > 0.15
    assert [entry["failure"] for entry in failed] == [
        f"run 1 took over {SHORT_ROUND:g} s (--timeout)",
        "its process died in run 1",
        "the adversary's Mine.withold() would never be called; did you mean withhold()?",
    ]


def ranked(game, budget, strategies, runs, **terms):
    attack = Attack("", victim=game.players[0], budget=budget)
    plot = plot_of(attack, game, resolve(Options(protocol="seq", **terms), game))
    honest, *played = (
        list(map(Simulation(plot, strategy_named(one), 0, paired=True).outcome, range(runs)))
        for one in (Strategy, *strategies)
    )
    ranking = rank(plot, honest, dict(zip(strategies, played, strict=True)), {}, None)
    return {entry.adversary: entry for entry in ranking.entries}


def test_a_strategy_that_only_uses_up_randomness_meets_the_same_draws():
    class Fidgeting(Strategy):
        def withhold(self, rush):
            self.rng.random(7)
            return np.zeros_like(rush.own)

    [entry] = ranked(example("pair-8.json"), 1, [Fidgeting], 5, samples=6, batch=2).values()
    assert entry.share.standard_error > 0
    assert (entry.harm.mean, entry.harm.standard_error) == (0, 0)


@pytest.mark.parametrize(
    ("game", "rivals", "budget", "batch"),
    [
        (example("pair-8.json"), ["sacrifice"], 8, 80),
        (example("pair-8.json"), ["sacrifice"], 30, 20),
        (LowerBound(6), ["block", "greedy"], 4, 80),
        (Airport({"a": 9, "b": 1, "c": 2, "d": 8}), ["greedy"], 8, 80),
    ],
)
def test_optimal_spends_its_budget_in_a_batch_and_is_not_beaten(game, rivals, budget, batch):
    entries = ranked(game, budget, ["optimal", *rivals], 25, samples=80, batch=batch)
    assert entries["optimal"].unspent < 0.1 * budget
    assert entries["optimal"].harm.mean > 0.9 * max(entry.harm.mean for entry in entries.values())
