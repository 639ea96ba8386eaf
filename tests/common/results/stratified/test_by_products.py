"""What an estimate knows besides the shares, and a range that the game itself refutes."""

from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.table import Table
from tests.common.results.stratified import games
from tests.support.memory import verify
from tests.support.scripted import ScriptedRun

# One coalition of six is worth 1,000, and few runs draw it.
NEEDLE = Table(numbered(12), [1000 if mask == 63 else mask.bit_count() for mask in range(4096)])


@pytest.mark.parametrize("n", [2, 3, 9])
def test_it_keeps_what_each_player_adds_first_and_last(n):
    game = games.noise(n)
    edges = [(game.adds(j, ()), game.adds(j, set(range(n)) - {j})) for j in range(n)]
    assert games.finished(game, evaluations=300).edges() == edges


def test_it_has_no_edges_if_it_valued_no_single_players():
    assert games.finished(games.noise(9), evaluations=10).edges() is None


def test_the_guess_is_in_the_games_units():
    members = games.everyone(12)
    values = 100 + members @ np.arange(12)
    guesses = games.finished(Table(numbered(12), values.tolist()), evaluations=2000).guess(members)
    assert abs(guesses - values)[1:-1].mean() < 1 < values.std() / 10


def test_a_range_that_the_table_refutes_is_refused():
    with pytest.raises(BadInput, match="leaves out a coalition that is worth 1000"):
        resolve(Options(evaluations=100, worth="0:12"), NEEDLE)


def test_a_stored_run_with_such_a_range_opens_and_promises_nothing():
    terms = {"protocol": "seeded", "rule": "stratified", "evaluations": 100}
    run = ScriptedRun(NEEDLE, worth=(Fraction(0), Fraction(12)), **terms).finish()
    report = verify([run.transcript])
    assert report.evaluations == 100, "the run never met the coalition"
    assert (report.guaranteed, report.guarantee.withdrawn) == ("none", True)
    assert "is worth 1,000, and the declared range is from 0 to 12" in report.guarantee.statement
    assert {player.margin for player in report.players} == {None}
