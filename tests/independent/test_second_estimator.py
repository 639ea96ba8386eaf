"""Under the stratified estimator, fairdraw and a verifier written from the docs agree exactly."""

import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators.stratified.coalitions import draw_below
from tests.common.results.stratified import games
from tests.independent import second_estimator, second_verifier
from tests.support.chaos import chaotic_run

DOCS = Path(__file__).parents[2] / "docs"


class Unexamined(Table):
    """Like a game of code, it cannot refute a declared range beforehand."""

    worth_is_attained = False


def hidden_from_the_organiser(n):
    return Unexamined(numbered(n), games.hidden(n).values(games.everyone(n)).tolist())


def huge(n):
    return Synergy(
        numbered(n), [((0, 1, 2), 10**39), ((3,), Fraction(-1, 10**50)), ((4, 5), 10**38)]
    )


@pytest.mark.parametrize(
    ("make", "n", "options"),
    [
        (games.teams, 12, {"evaluations": 900}),
        (games.teams, 13, {"within": "1.5", "delta": "0.5"}),
        (games.teams, 12, {"within": "40", "pot": "1000.000", "evaluations": 3000}),
        (games.teams, 14, {"within": "60", "pot": "1000", "negative": "zero"}),
        (games.teams, 12, {"within": "1e-9", "evaluations": 300, "grinding_bits": 80}),
        (games.noise, 10, {"within": "0.03"}),
        (games.noise, 15, {"evaluations": 60}),
        (games.noise, 4, {"evaluations": 12}),
        (games.noise, 2, {"evaluations": 3}),
        (hidden_from_the_organiser, 11, {"evaluations": 400, "worth": "0:0.5"}),
        (games.cost, 33, {"evaluations": 400}),
        (games.threshold, 129, {"evaluations": 5}),
        (huge, 11, {"evaluations": 300}),
    ],
)
def test_both_ask_for_the_same_coalitions_and_find_the_same_shares(make, n, options, monkeypatch):
    game = make(n)
    parameters = resolve(Options(**options), game).model_dump(mode="json")
    seeds = n + (2**80 if "grinding_bits" in options else 0)
    theirs = second_estimator.Estimate(game.value, n, parameters, seeds, games.seed_number(0))
    asked = games.record_asked(game, monkeypatch)
    ours = games.finished(game, **options)
    assert sorted(asked) == sorted(theirs.asked)
    assert ours.totals.draws == theirs.drawn > 0
    assert ours.so_far.shares == theirs.shares
    assert bool(ours.counted.stray) == theirs.withdrawn == ("worth" in options)
    if not theirs.withdrawn:
        assert ours.so_far.margins == theirs.margins
        assert ours.so_far.stated == theirs.stated(theirs.margins)


def test_both_reject_the_same_words():
    # A quarter of all words are rejected under this bound.
    seed, bound, draws = games.seed_number(0), 3 << 61, range(65_500, 65_600)
    theirs = [second_estimator.below(seed, bound, draw) for draw in draws]
    assert draw_below(seed, bound, draws.start, draws.stop).tolist() == theirs


def test_both_read_a_transcript_alike_whoever_withholds():
    covered = set()
    for seed, close_at, evaluations in [
        (0, 2, 99),
        (0, None, 256),
        *((s, None, 99) for s in range(4)),
    ]:
        chaos = {"rate": 0.1, "censoring": 0.1, "seed": seed, "close_at": close_at}
        run = chaotic_run(games.teams(8), evaluations=evaluations, label="Fee", **chaos)
        theirs, ours = second_verifier.verify(run.transcript, run.terms.run), run.report()
        assert (theirs["status"], theirs["evaluations"]) == (ours.status, ours.evaluations)
        for player in ours.players:
            share, margin = theirs["shares"][player.name], theirs["margins"][player.name]
            assert player.share == (None if share is None else float(share))
            assert (player.margin is None) == (margin is None)
            assert margin is None or math.nextafter(player.margin, -1) < margin <= player.margin
        covered.add(len(ours.guarantee.covers))
    assert covered > {0, 8}


def vectors():
    def value(members):
        return sum(j + 1 for j in members) ** 2 + 500 * ({0, 1, 2} <= set(members))

    parameters = {"worth": ["0", "7000"], "delta": "1/20", "evaluations": 600, "pot": None}
    found = second_estimator.Estimate(value, 12, parameters, 12, b"\x5e" * 32)
    first = len(found.asked) - found.drawn
    lines = {
        "L": found.surprise,
        "draws": found.drawn,
        "stages": len(found.odds),
        "odds of the first stage": found.odds[0],
        "odds of the second stage": found.odds[1],
        "odds of the last stage": found.odds[-1],
        "first draws": found.asked[first : first + 6],
        "last draws": found.asked[-6:],
        "share of player 0": found.shares[0],
        "margins, in steps": [int(margin / found.step) for margin in found.margins],
    }
    return "".join(f"{name} = {shown}\n" for name, shown in lines.items())


def test_the_documented_vectors_are_right():
    pages = (DOCS / "protocol.md").read_text(encoding="utf-8")
    block = re.search(r"### Test vectors for the estimator.*?```text\n(.*?)```", pages, re.DOTALL)
    assert block[1] == vectors()
