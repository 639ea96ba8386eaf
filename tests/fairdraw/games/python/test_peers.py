"""shapiq's games and pyDVL's utilities. Each library needs an environment of its own."""

import numpy as np
import pytest

import fairdraw
from fairdraw.valuing.exact import tabulated
from tests.support.errors import refused
from tests.support.values import evaluating


def shapley(game, **how):
    with evaluating(game, **how) as ready:
        return list(map(float, tabulated(ready, exact=True).shapley))


def test_a_function_needs_its_players():
    with refused("give --players and --function"):
        fairdraw.define_game(len)
    for players in (3, "ab"):
        with refused("--players must be a list of names"):
            fairdraw.define_game(players, len)


def test_a_shapiq_game_has_shapiqs_own_exact_values(tmp_path):
    shapiq = pytest.importorskip("shapiq", reason="shapiq is not installed")

    class Squares(shapiq.Game):
        def __init__(self, weights, **more):
            super().__init__(len(weights), normalize=False, **more)
            self.weights = np.array(weights)

        def value_function(self, coalitions):
            return (coalitions @ self.weights) ** 2 / 7

    theirs = Squares(range(11))  # As names, 10 sorts before 2.
    exact = shapiq.ExactComputer(n_players=11, game=theirs)("SV")
    expected = [exact[(player,)] for player in range(11)]
    assert shapley(fairdraw.define_game(theirs)) == pytest.approx(expected, abs=1e-9)
    assert shapley(fairdraw.define_game([*"kjihgfedcba"], theirs)) == pytest.approx(expected)
    with refused("a list of 11"):
        fairdraw.define_game(["a"], theirs)

    def named(*weights):
        return fairdraw.define_game(Squares(weights, player_names=["z", "y", "x"]))

    report = fairdraw.run(named(1, 2, 4), fairdraw.Options(samples=20, gamma=3), out=tmp_path)
    assert [player.name for player in report.players] == ["z", "y", "x"]
    assert fairdraw.verify(tmp_path, game=named(1, 2, 4)) == report
    with refused("is not yours"):
        fairdraw.verify(tmp_path, game=named(4, 2, 1))


def test_a_pydvl_utility_has_pydvls_own_exact_values(tmp_path):
    dvl = pytest.importorskip("pydvl.valuation", reason="pyDVL is not installed")
    from sklearn.datasets import load_diabetes
    from sklearn.linear_model import Ridge

    rows, targets = load_diabetes(return_X_y=True)
    owners = np.repeat(range(4), [10, 20, 30, 40])
    train = dvl.GroupedDataset(rows[:100], targets[:100], owners, group_names=[*"dcba"])
    scorer = dvl.SupervisedScorer("r2", dvl.Dataset(rows[100:], targets[100:]), default=0.0)
    utility = dvl.ModelUtility(Ridge(0.1), scorer)
    exact = dvl.ShapleyValuation(utility, dvl.DeterministicUniformSampler(), dvl.NoStopping())
    result = exact.fit(train).values()
    expected = result.values[np.argsort(result.indices)]

    with refused(r"define_game\(dataset, utility\)"):
        fairdraw.define_game(utility)
    game = fairdraw.define_game(train, utility)
    assert game.players == (*"dcba",)
    assert shapley(game) == pytest.approx(expected, abs=1e-9)
    report = fairdraw.run(game, fairdraw.Options(samples=20, range=2), out=tmp_path)
    assert (
        fairdraw.verify(tmp_path, game=fairdraw.define_game(utility.with_dataset(train))) == report
    )
