"""A run that guarantees nothing never looks like a success, and money is given with its margin."""

import csv
import io
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw import Attack, Options
from fairdraw.terms.advice import foreseen_warnings
from fairdraw.terms.resolve import resolve
from fairdraw_common.display.columns import two_bounds
from fairdraw_common.display.shares_csv import shares_csv
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.payouts import split_pot, stated_margins
from fairdraw_common.results.signatures import with_receipts
from fairdraw_common.statements.receipt import Receipt
from tests.support.errors import refused
from tests.support.memory import MemoryRun, example

HARMFUL = Table("abc", [0, 6, 5, 12, -3, 2, 1, 8])


def report_of(game, attack=None, edit=None, **options):
    return MemoryRun(game, attack, **options).finish(edit).report()


def rows_of(report):
    return list(csv.DictReader(io.StringIO(shares_csv(report).decode("utf-8-sig"))))


def without(player):
    return lambda run, entries: entries.pop(player, None)


def test_a_good_run_says_to_pay():
    report = report_of(example("channels.csv"), protocol="seeded", epsilon="0.02", pot="100.00")
    assert (report.guaranteed, report.verdict.pay, report.verdict.warnings) == ("all", True, ())
    assert report.verdict.headline == "Guaranteed for all 3 players: you can pay on these figures."
    for player in report.players:
        fair = Fraction(player.exact) * 100 / Fraction(report.total)
        assert player.payout_interval[0] <= fair <= player.payout_interval[1]
        assert 0 < player.payout_margin < 1


def test_a_victim_that_gets_nothing_is_not_a_success():
    attack, terms = Attack("shift", victim="author"), {"samples": 200, "batch": 200}
    report = report_of(example("coauthors-14.json"), attack, pot="10000.00", **terms)
    assert (report.status, report.player("author").payout) == ("complete", 0)
    assert (report.guaranteed, report.verdict.pay) == ("none", False)
    assert report.verdict.headline == "No guarantee: do not pay on these figures."
    assert ("withheld" in report.verdict.cause, "binding" in report.verdict.advice) == (True, True)
    first = rows_of(report)[0]
    assert (first["guaranteed"], first["verdict"]) == ("none", report.verdict.headline)
    assert report.verdict.advice in first["why"]


def test_a_player_that_never_joined_is_not_called_slow():
    report = report_of(Pair(3), edit=without(2), protocol="seeded")
    assert (report.guaranteed, report.verdict.pay) == ("some", False)
    assert report.verdict.headline.startswith("Guaranteed for only 2 of 3 players: do not pay")
    notes = " ".join(report.notes)
    assert "p3 never joined" in notes
    assert "round-timeout" not in notes


def test_those_who_followed_the_protocol_are_counted_apart():
    report = report_of(Pair(8), Attack("shift", victim="p1"), samples=400)
    assert (report.guaranteed, len(report.covered)) == ("some", 6)
    headline = "No guarantee for the one player who followed the protocol: do not pay"
    assert report.verdict.headline.startswith(headline)
    assert "no guarantee for p1, who never withheld" in report.verdict.cause


@pytest.mark.parametrize(
    "terms",
    [
        {"protocol": "seeded", "samples": 30, "pot": "100.00"},
        {"protocol": "seeded", "samples": 30},
        {"protocol": "seeded", "range": 4000, "pot": "100.00"},
    ],
)
def test_a_wide_margin_that_nobody_asked_for_is_no_reason_to_pay(terms):
    report = report_of(example("channels.csv"), **terms)
    assert (report.guaranteed, report.verdict.pay, report.verdict.tone) == ("all", False, "warn")
    assert "wide margin that nobody asked for: do not pay" in report.verdict.headline


def test_two_bounds_in_one_row_are_told_apart():
    report = report_of(example("channels.csv"), protocol="seeded", pot="100.00")
    assert two_bounds(report).startswith('"Short by at most" is the guarantee')
    assert '"Fair amount is within" is a separate bound' in two_bounds(report)
    assert two_bounds(report_of(example("channels.csv"), within="1%")) is None


def test_a_receipt_of_a_player_that_was_left_out_is_not_shown_as_consent():
    run = MemoryRun(Pair(3), protocol="seeded").finish(without(2))
    report = run.report()
    signing = (run.terms, report.head, report.result, None, "computed")
    receipts = [Receipt.signed(key, *signing) for key in run.keys]
    first, second = with_receipts(report, run.terms, None, receipts).signatures.lines
    assert first == "2 of 3 signed this result, having computed it: p1, p2."
    assert second.startswith("p3 reached the same figures without a guarantee.")


def test_under_binding_the_verdict_says_which_draw_it_was_and_who_made_it_so():
    def spoil(run, entries):
        entries.pop(2, None)
        if run.machine.phase == "open":
            entries.pop(1)

    game, terms = example("coauthors-14.json"), {"protocol": "binding", "within": "20%"}
    clean, spoiled = (report_of(game, edit=edit, **terms).verdict for edit in (None, spoil))
    for verdict in (clean, spoiled):
        assert verdict.headline == "Guaranteed for all 14 players: you can pay on these figures."
        assert (verdict.pay, verdict.tone) == (True, "good")
    assert clean.draw.startswith("The draw was clean")
    assert "hashes" not in clean.draw
    who = f"{game.players[1]} committed but gave no valid opening, and {game.players[2]} gave no"
    assert spoiled.draw.startswith(f"The draw was not clean: {who}")
    assert "2^80 hashes" in spoiled.draw
    exact = report_of(Pair(3), edit=spoil, **terms).verdict
    assert "The shares are exact, so nothing rests on the limit" in exact.draw


def test_a_certificate_counts_where_the_rule_promises_nothing():
    report = report_of(Pair(3), protocol="seeded", samples=3000)
    assert (report.guarantee.covers, report.guaranteed) == ((), "all")
    assert [row["covered"] for row in rows_of(report)] == ["yes"] * 3
    assert "as far as its certificate says" in report.verdict.headline


def test_shares_csv_keeps_its_columns_where_they_were():
    columns = list(rows_of(report_of(Pair(2), samples=3, pot="1"))[0])
    assert columns[:7] == ["player", "share", "payout", "epsilon", "covered", "withheld", "absent"]


def test_each_row_of_shares_csv_names_its_run():
    report = report_of(Pair(2), samples=3, pot="1", label="=Fee", currency="EUR")
    named = {(row["run"], row["label"], row["currency"]) for row in rows_of(report)}
    assert named == {(report.run, "'=Fee", "EUR")}


def test_a_small_epsilon_that_is_much_money_is_foreseen_and_warned_of():
    terms = {"protocol": "seeded", "range": 1000, "epsilon": "0.03", "pot": "900.00"}
    report = report_of(example("channels.csv"), **terms)
    (warning,) = report.verdict.warnings
    assert "wide margin" in report.verdict.headline
    margin = max(player.payout_margin for player in report.players)
    assert Decimal(75) <= margin <= Decimal("75.02")
    assert f"{margin}, which is 26% of the mean payout" in warning
    (foreseen,) = foreseen_warnings(example("channels.csv"), Options(**terms))
    assert f"{margin}, which is 26%" in foreseen


@pytest.mark.parametrize("sense", ["gain", "cost"])
def test_a_relative_certificate_in_money_covers_the_worst_fair_share(sense):
    game = Table("abc", [0, 1, 2, 6, 3, 7, 9, 20], sense)
    for player in report_of(game, protocol="seeded", samples=400, pot="2000.00").players:
        worst = player.share / (1 - player.epsilon if sense == "gain" else 1 + player.epsilon)
        loss = abs(100 * worst - float(player.payout))
        assert loss <= player.payout_margin <= loss + 0.03


def test_negative_payouts_are_spelled_out():
    report = report_of(HARMFUL, protocol="seeded", samples=20_000, pot="80.00")
    others = 80 - report.player("c").payout
    assert f"c must pay in, so the others get {others}, which is more than" in report.reasons[-1]


def test_negative_zero_under_orders_claims_no_margin_in_money():
    report = report_of(HARMFUL, protocol="seeded", samples=2000, pot="80.00", negative="zero")
    assert (report.format, report.player("c").payout) == (2, 0)
    assert sum(player.payout for player in report.players) == 80
    assert {player.payout_margin for player in report.players} == {None}
    assert "no margin in money" in report.verdict.warnings[-1]


def test_a_negative_total_is_warned_of_in_format_1_and_refused_in_format_2():
    losing = Table("ab", [0, -1, -2, -4])
    report = report_of(losing, protocol="seeded", samples=500, pot="10.00")
    assert "sum to less than 0" in report.verdict.warnings[0]
    assert (report.verdict.pay, report.verdict.tone) == (False, "bad")
    assert {player.payout_margin for player in report.players} == {None}
    with refused("--pot .* must be positive"):
        resolve(Options(pot="10.00", label="Loss"), losing)
    with refused("--within cannot be a percentage"):
        resolve(Options(within="3%"), losing)


def test_a_zero_payout_is_written_in_full():
    report = report_of(Pair(3), samples=2, pot="1.00000000")
    assert rows_of(report)[2]["payout"] == "0.00000000"
    assert report.model_dump(mode="json")["players"][2]["payout"] == "0.00000000"


@pytest.mark.parametrize("negative", ["pay", "zero"])
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.tuples(st.integers(-40, 99), st.integers(-9, 9), st.integers(0, 5)),
        min_size=2,
        max_size=5,
    )
)
def test_a_margin_in_money_holds_whenever_the_shares_are_within_theirs(negative, players):
    fair = [Fraction(value) for value, _, _ in players]
    errors = [Fraction(error) for _, error, _ in players]
    errors[-1] -= sum(errors)
    if sum(fair) <= 0:
        return
    shares = [value + error for value, error in zip(fair, errors, strict=True)]
    margins = [abs(error) + spare for error, (_, _, spare) in zip(errors, players, strict=True)]
    parameters = resolve(Options(evaluations=9, pot="777.77", negative=negative), Pair(2))
    paid = split_pot(Decimal("777.77"), dict(enumerate(shares)), parameters.negative)
    weights = [max(value, 0) if negative == "zero" else value for value in fair]
    for player, margin in enumerate(stated_margins(parameters, shares, margins)):
        owed = Fraction("777.77") * weights[player] / sum(weights)
        assert abs(Fraction(paid[player]) - owed) <= margin
