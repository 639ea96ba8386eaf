"""What a verified transcript says under the stratified estimator."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.verifier import verify_transcript
from tests.common.results.stratified import games
from tests.support.chaos import chaotic_run
from tests.support.memory import MemoryRun, example


def report_of(game, attack=None, **options):
    return MemoryRun(game, attack, **options).finish().report()


def has_no_margins(report):
    nothing = all(p.margin is p.interval is p.payout_margin is None for p in report.players)
    return nothing and (report.guarantee.kind, report.guarantee.covers) == ("none", ())


def test_every_payout_is_within_the_margin_that_was_asked_for():
    game = example("electoral-college.json")
    report = report_of(game, within="4000", pot="250000.00", currency="USD")
    assert (report.status, report.guarantee.kind) == ("complete", "margin")
    assert (report.guarantee.covers, report.guarantee.conditional) == (game.players, False)
    widest = max(player.payout_margin for player in report.players)
    assert 3800 < widest <= 4000
    assert report.guarantee.statement == (
        f"Every payout is within {widest:,} USD of its exact value, except with odds of 5%."
    )
    assert report.guarantee.margin == max(player.margin for player in report.players)
    for player in report.players:
        assert abs(player.payout - Decimal(player.exact) * 250_000) <= player.payout_margin
        assert player.interval[0] < player.exact < player.interval[1]


def test_where_negative_shares_are_paid_nothing_the_margin_is_on_what_is_paid():
    game = games.teams(16)
    report = report_of(game, within="20.00", pot="1000.00", negative="zero")
    assert min(game.shapley) < 0
    fair = [max(share, 0) for share in game.shapley]
    for player, part in zip(report.players, fair, strict=True):
        assert abs(Fraction(player.payout) - 1000 * part / sum(fair)) <= player.payout_margin <= 20


def test_a_budget_that_falls_short_is_incomplete_and_its_margins_stand():
    report = report_of(games.noise(12), within="0.001", evaluations=300)
    assert (report.status, report.evaluations, report.guarantee.kind) == (
        "incomplete",
        300,
        "margin",
    )
    assert report.guarantee.margin > 0.001
    assert any("before the margin came down to 0.001" in note for note in report.notes)
    assert report_of(games.noise(12), evaluations=300).status == "complete"


def test_a_range_is_a_condition_unless_the_game_proves_it_or_every_value_was_seen(monkeypatch):
    game = games.threshold(10)
    assert not report_of(game, evaluations=99, worth="-1:2").guarantee.conditional
    monkeypatch.setattr(type(game), "worth", None)
    guarantee = report_of(game, evaluations=99, worth="-1:2").guarantee
    assert guarantee.conditional
    assert guarantee.statement.endswith("that every coalition is worth from -1 to 2.")
    assert not report_of(game, evaluations=1024, worth="-1:2").guarantee.conditional


@pytest.mark.parametrize(("mask", "value", "named"), [(1, 2, "{p1}"), (0b111111110, -1, "p9}")])
def test_a_value_outside_the_range_withdraws_the_guarantee_and_stops_the_run(
    mask, value, named, monkeypatch
):
    values = [value if other == mask else other % 2 for other in range(512)]
    game = Table(games.numbered(9), values)
    monkeypatch.setattr(Table, "worth", None)
    result = verify_transcript([MemoryRun(game, evaluations=400, worth="0:1").finish().transcript])
    report = result.report
    assert has_no_margins(report)
    assert (report.status, report.guarantee.withdrawn, report.evaluations) == (
        "incomplete",
        True,
        20,
    )
    assert f"{named} is worth {value}, and the declared range is" in report.guarantee.statement


def test_with_no_draw_there_are_shares_and_no_margins():
    report = report_of(games.threshold(5), evaluations=2, pot="100")
    assert has_no_margins(report)
    assert [player.share for player in report.players] == [0.2] * 5


def test_a_run_cut_short_or_with_no_seed_values_nothing():
    def nobody_commits(run, entries):
        entries.clear()

    cut_short = chaotic_run(games.noise(5), close_at=2, evaluations=32)
    no_seed = MemoryRun(games.noise(5), evaluations=32).finish(nobody_commits)
    for report, why in ((cut_short.report(), "ended the run early"), (no_seed.report(), "no seed")):
        assert has_no_margins(report)
        assert (report.status, report.evaluations) == ("incomplete", 0)
        assert why in report.guarantee.statement


@pytest.mark.parametrize(
    ("options", "covered"),
    [
        ({"evaluations": 99}, 7),
        ({"evaluations": 99, "grinding_bits": 80}, 8),
        ({"evaluations": 256}, 8),
    ],
)
def test_one_who_withheld_is_covered_only_if_the_seed_could_not_be_chosen_against_it(
    options, covered
):
    def first_withholds(run, entries):
        if run.machine.height == 2:
            del entries[0]

    report = MemoryRun(games.noise(8), **options).finish(first_withholds).report()
    assert len(report.guarantee.covers) == covered
    assert (report.player("p1").margin is None) == (covered == 7)
    assert ("(7 of 8)" in report.guarantee.statement) == (covered == 7)


def test_an_exact_share_lies_in_its_interval_though_no_float_holds_it():
    game = example("estate.json")
    report = report_of(game, Attack("greedy", victim=game.players[0]), within="1%", pot="100")
    assert (report.samples, report.evaluations, report.guarantee.margin) == (0, 8, 0)
    assert report.guarantee.statement.startswith("Every share is exact")
    for player, share in zip(report.players, game.shapley, strict=True):
        assert player.interval[0] < share < player.interval[1]


def test_progress_and_history_follow_the_margin():
    told, run = [], MemoryRun(games.threshold(20), within="0.04").finish()
    result = verify_transcript([run.transcript], progress=lambda *news: told.append(news))
    points, evaluations = result.history.convergence, result.report.evaluations
    assert all(max(a.margins) > max(b.margins) for a, b in pairwise(points))
    assert (points[-1].samples, max(points[-1].margins)) == (
        evaluations,
        result.report.guarantee.margin,
    )
    stage, done, expected = told[-1]
    assert stage.startswith("Valuing coalitions: within 0.04")
    assert done == expected == evaluations


def test_a_range_that_the_game_does_not_bear_out_gets_a_note():
    game = games.teams(30)  # Too large to tabulate, so its own bounds may be loose.
    report = report_of(game, evaluations=4, worth=(game.worth[0] + 1, game.worth[1]))
    assert report.guarantee.conditional
    assert any("wider than the declared range" in note for note in report.notes)
