import csv
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import sized_parameters
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.table import Table
from fairdraw_lab.paper.experiments import regenerate
from fairdraw_lab.paper.runs import attacked_shares
from fairdraw_lab.paper.settings import FULL, GAMES, QUICK, Settings, SweepPoint, Trial, coauthors
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import after_samples

TINY = Settings(
    default=SweepPoint(20, 5, Fraction(1, 10)),
    sweeps={"players": [14, 20], "budget": [2, 5], "epsilon": [Fraction(1, 20), Fraction(1, 10)]},
    trials=[Trial("lower-bound", 20, 5, 100, 0.5), Trial("coauthors", 14, 5, 100, 0.5)],
    runs=400,
)
ERRATIC = [0, 5, -2, 1, 7, 0, 3, 9, 1, 8, 2, -4, 6, 2, 0, 4]


def quiet(stage, done, total):
    pass


@pytest.mark.parametrize(
    ("game", "budget", "samples"),
    [
        (LowerBound(6), 3, 10),
        (LowerBound(4), 30, 2000),
        (coauthors(16), 5, 3),
        (Table(numbered(4), ERRATIC), 4, 3),
        (Table(numbered(4), ERRATIC, "cost"), 100, 2),
    ],
    ids=["short", "past the horizon", "with dummies", "not supermodular", "cost"],
)
def test_simulated_runs_average_to_the_computed_expectation(game, budget, samples):
    states = States(game, 0)
    shares = attacked_shares(states, budget, samples, 10_000, np.random.default_rng(0))
    margin = 4 * shares.std() / 100
    expected = after_samples(states, budget, samples).expected
    assert abs(shares.mean() - expected) < margin < abs(states.shapley - expected) / 3


def test_the_tables_hold_the_known_figures_and_the_figures_are_drawn(tmp_path):
    sweeps, first, errors, second = regenerate(TINY, tmp_path / "new", 0, quiet)
    least = {
        (row["game"], row["varied"], row[row["varied"]]): int(row["samples"])
        for row in csv.DictReader(sweeps.read_text().splitlines())
    }
    assert len(least) == 12
    assert least["lower-bound", "budget", "5"] == 322
    assert least["lower-bound", "epsilon", "0.05"] == 656
    assert least["coauthors", "players", "14"] == 27
    runs = list(csv.DictReader(errors.read_text().splitlines()))
    losses = [float(row["error"]) for row in runs if row["game"] == "coauthors"]
    assert np.mean(losses) == pytest.approx(1 - 2.445326777 * 15 / 38, abs=0.02)
    assert first.read_bytes()[:4] == second.read_bytes()[:4] == b"\x89PNG"


@pytest.mark.parametrize("trial", [*FULL.trials, *QUICK.trials], ids=repr)
def test_each_trial_is_as_long_as_its_promise_needs(trial):
    options = Options(
        rule="known",
        budget=trial.budget,
        epsilon=trial.epsilon,
        delta=trial.delta,
        gamma="60/19" if trial.game == "coauthors" else trial.players,
    )
    assert sized_parameters(options, GAMES[trial.game](trial.players)).samples == trial.samples


def test_a_folder_that_cannot_be_made_is_refused_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(BadInput, match="cannot write to"):
        regenerate(FULL, tmp_path / "file", 0, quiet)
