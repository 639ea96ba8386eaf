"""What an estimate knows besides the shares, and a range that the game itself refutes."""

from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.terms import Options
from fairdraw.roles import organiser
from fairdraw.terms.resolve import resolve
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.terms.pins import pinned_masks
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.common.results.stratified import games
from tests.support.memory import MemoryRun, verify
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


def test_a_range_that_a_pin_refutes_is_refused_and_promises_nothing_if_stored(monkeypatch):
    def counts(masks):
        return [5 * 10**12 if mask == needle else 0 for mask in masks]

    game = PythonGame(numbered(20), "f", "0" * 64, source=counts)
    needle = pinned_masks(game.digest, 20)[3]
    with pytest.raises(BadInput, match="leaves out a coalition that is worth 5"):
        MemoryRun(game, evaluations=50, worth="0:1")

    monkeypatch.setattr(organiser, "check_worth", lambda *given: None)
    run = MemoryRun(game, evaluations=50, worth="0:1").finish()
    at_hand = AtHand(lambda stored: nullcontext(game), True)
    report = verify_transcript([run.transcript], at_hand=at_hand).report
    assert (report.evaluations, report.guaranteed) == (50, "none")
    assert "is worth 5, and the declared range is from 0 to 1" in report.guarantee.statement
