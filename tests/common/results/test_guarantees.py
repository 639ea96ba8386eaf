"""A report says no more than holds."""

import math
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators.orders.sums import Moments
from fairdraw_common.verifier import Verification
from tests.support.memory import MemoryRun, example

GAME = Synergy(["a", "b", "c"], [({0, 1}, 2), ({1, 2}, 2), ({0, 2}, 2)])
LOOSE = {"epsilon": "0.5", "delta": "0.1", "batch": 50}


def censoring(phase, until=math.inf):
    """The ledger drops the first player's entries."""

    def edit(run, entries):
        if run.machine.phase == phase and run.machine.height < until:
            entries.pop(0, None)

    return edit


def opaque(players, value, sense="gain"):
    """A game of which nothing can be derived. `value` takes a mask."""
    return PythonGame(
        players, "f", "0" * 64, sense, lambda masks: [10**12 * value(m) for m in masks]
    )


def audited(run):
    audit = Verification(run.terms, run.game)
    for line in run.finish().lines[1:]:
        audit.add(line)
    return audit.result().report


def uncertified(report):
    return {player.name for player in report.players if player.epsilon is None}


def test_the_reference_certificate():
    attack = Attack("shift", victim="author", budget=100)
    game = example("coauthors-14.json")
    report = MemoryRun(game, attack, rule="known", budget=100, batch=3000).finish().report()
    assert (report.samples, report.violated_samples) == (11_983, 100)
    assert report.player("author").epsilon == pytest.approx(0.059102, abs=5e-7)
    assert report.guarantee.covers == game.players
    assert "gets at least 90% of" in report.guarantee.statement


def test_a_run_gamma_below_a_players_own_does_not_cover_that_player():
    run = MemoryRun(example("coauthors-14.json"), rule="honest", gamma="60/19", batch=2000)
    report = run.finish().report()
    assert "author" in report.guarantee.covers
    assert "co6" not in report.guarantee.covers
    assert not report.guarantee.conditional


@pytest.mark.parametrize("protocol", ["naive", "seq"])
@pytest.mark.parametrize("rule", [{}, {"rule": "adaptive"}, {"rule": "expected", "budget": 20}])
def test_a_player_whose_commitments_are_censored_is_not_covered(protocol, rule):
    report = (
        MemoryRun(GAME, protocol=protocol, **LOOSE, **rule).finish(censoring("commit")).report()
    )
    assert (report.status, report.violations) == ("complete", 0)
    assert report.guarantee.covers == ("b", "c")
    assert (report.players[0].name, report.players[0].epsilon) == ("a", None)
    assert "Not covered: a." in report.notes


def test_each_absence_costs_gamma_over_r():
    clean = MemoryRun(GAME, samples=1000, batch=50).finish().report()
    report = MemoryRun(GAME, samples=1000, batch=50).finish(censoring("commit", 2)).report()
    assert report.player("a").epsilon == pytest.approx(clean.player("a").epsilon + 50 * 2 / 1000)
    assert report.player("b").epsilon == clean.player("b").epsilon
    assert "a missed the deadline of round 1 (commit)." in report.notes


def test_one_censored_opening_under_perpetual_punishment_spoils_every_later_sample():
    run = MemoryRun(GAME, samples=1000, batch=50, punish="perpetual").finish(censoring("open", 3))
    assert (run.orders[50:, 0] == 0).all()
    assert uncertified(run.report()) == {"a"}


@pytest.mark.parametrize("rule", [{"rule": "honest"}, {"rule": "known", "budget": 1}])
def test_more_violations_than_assumed_drop_the_promise_and_keep_the_certificates(rule):
    run = MemoryRun(GAME, **rule, epsilon="0.4", batch=2).finish(censoring("open", 3))
    report = run.report()
    assert (report.guarantee.kind, report.guarantee.covers) == ("none", ())
    assert "2 violations were seen" in report.guarantee.statement
    assert not uncertified(report)


def test_unknown_certifies_by_its_threshold_however_long_it_ran():
    clean = MemoryRun(GAME, bound="tight", **LOOSE).finish().report()
    report = MemoryRun(GAME, bound="tight", **LOOSE | {"batch": 20}).finish(censoring("open", 3))
    report = report.report()
    assert report.samples == 160 > clean.samples
    assert report.player("b").epsilon == pytest.approx(clean.player("b").epsilon + 20 * 2 / 160)


def test_the_promise_in_expectation_names_its_conditions():
    guarantee = MemoryRun(GAME, rule="expected", budget=3).finish().report().guarantee
    assert guarantee.kind == "expected"
    assert "never go beyond their budget of violations (3)" in guarantee.statement
    assert "neither stalls nor censors" in guarantee.statement


def test_adaptive_reports_the_last_checkpoint_passed():
    def censor_later(run, entries):
        if run.machine.sampler.samples >= first:
            censoring("open")(run, entries)

    first = math.ceil(8 * 2 * 4 * math.log(2 / 0.05))
    run = MemoryRun(GAME, rule="adaptive", batch=500).finish(censor_later)
    report = run.report()
    assert (report.samples, report.guarantee.epsilon) == (first, 0.5)
    assert len(run.orders) == math.ceil(8 * 2 * 16 * math.log(4 / 0.05))
    assert report.player("a").share == GAME.marginals(run.orders[:first])[:, 0].mean() * GAME.unit
    as_fixed = MemoryRun(GAME, samples=first, delta="0.025", batch=500).finish().report()
    assert report.player("a").epsilon == as_fixed.player("a").epsilon


def test_adaptive_that_passes_no_checkpoint_gives_shares_and_no_guarantee():
    report = MemoryRun(GAME, rule="adaptive", **LOOSE).finish(censoring("open")).report()
    assert uncertified(report) == set(GAME.players)
    assert sum(player.share for player in report.players) == pytest.approx(6)


def test_a_run_cut_short_has_no_certificates_and_no_payouts():
    run = MemoryRun(GAME, samples=1001, batch=1000, pot="10")
    for _ in range(3):
        run.step()
    run.publish(run.sign({}, "close"))
    report = run.report()
    assert (report.status, report.samples, report.guarantee.delta) == ("incomplete", 1000, None)
    assert {(player.epsilon, player.payout) for player in report.players} == {(None, None)}


def test_seeded_covers_those_left_out_of_the_seed_only_with_grinding_bits():
    report = MemoryRun(GAME, protocol="seeded").finish(censoring("open", 3)).report()
    assert (report.rounds, report.violations, report.guarantee.covers) == (4, 1, ("b", "c"))
    assert (report.player("a").epsilon, report.player("a").interval) == (None, None)
    run = MemoryRun(GAME, protocol="seeded", grinding_bits=80).finish(censoring("commit"))
    assert run.report().guarantee.covers == GAME.players


def test_seeded_with_no_commitment_has_no_samples():
    run = MemoryRun(GAME, protocol="seeded", pot="1").finish(lambda run, entries: entries.clear())
    report = run.report()
    assert (report.status, report.samples, report.players[0].share) == ("incomplete", 0, None)


def test_costs_and_additive_guarantees_point_the_right_way():
    def statement(game):
        return MemoryRun(game, protocol="seeded").finish().report().guarantee.statement

    assert "pays at most 110% of" in statement(example("runway.json"))
    assert "gets at most 0.4 less than" in statement(Table(["a", "b"], [0, 3, 1, 0]))
    assert "pays at most 0.4 more than" in statement(Table(["a", "b"], [0, 3, 1, 0], "cost"))


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
@pytest.mark.parametrize(
    "game",
    [
        Table(["alone"], [2, 7]),
        Table(["a", "b", "c"], [10 + mask.bit_count() for mask in range(8)]),
        Table(["a", "dummy"], [0, 5, 0, 5], "cost"),
        Table(["a", "b"], [0, 0, 0, 0]),
        Table(["a", "b"], [0, -1, 2, 1]),
    ],
)
def test_games_without_chance_are_exact(game, protocol):
    rule = "seeded" if protocol == "seeded" else "honest"
    report = MemoryRun(game, protocol=protocol, rule=rule, bound="tight").finish().report()
    assert [player.share for player in report.players] == list(game.shapley)
    assert report.guarantee.covers == game.players
    assert report.baseline == game.value(())
    assert (report.samples == 1) == game.monotone


def test_a_huge_gamma_earns_no_certificate():
    report = audited(MemoryRun(opaque("ab", lambda m: m == 3), gamma="1e305", samples=9))
    assert uncertified(report) == {"a", "b"}


def test_an_interval_of_no_width_still_holds_the_value():
    game = Table(["a", "b"], [0, 1, 2, 3], times=Fraction(1, 3))
    for player in MemoryRun(game, protocol="seeded", samples=10).finish().report().players:
        assert player.interval[0] <= player.exact <= player.interval[1]


@pytest.mark.parametrize(("offset", "dtype"), [(0, np.int64), (2**60, np.int64), (10**30, object)])
def test_variance_survives_large_contributions_and_chunks(offset, dtype):
    small = np.random.default_rng(0).integers(0, 9, (50, 2))
    marginals = small.astype(dtype) + offset
    moments = Moments.of(marginals[:7]) + Moments.of(marginals[7:])
    assert moments.sums == [50 * offset + total for total in small.sum(axis=0).tolist()]
    assert moments.scatter == pytest.approx(50 * small.var(axis=0))


@pytest.mark.parametrize("scale", [{"gamma": 3}, {"range": 1}])
def test_a_true_declaration_gives_a_conditional_guarantee(scale):
    report = audited(MemoryRun(opaque("abc", lambda m: m == 7), protocol="seeded", **scale))
    assert (report.guarantee.conditional, report.guarantee.covers) == (True, ("a", "b", "c"))
    assert "conditional on the declared" in report.guarantee.statement


@pytest.mark.parametrize(
    ("value", "scale", "proof"),
    [
        (
            lambda m: 2 * m.bit_count() - 3 * (m == 3),
            {"gamma": 9},
            "negative marginal contribution",
        ),
        (lambda m: 5 * (m == 7), {"range": 4}, "contributions of a span 5"),
        (lambda m: m == 7, {"gamma": 2}, "sum to more than Γ times the total"),
        (lambda m: (m == 7) + 9 * (m & 6), {"gamma": 2}, "largest contribution of a is far more"),
    ],
)
def test_samples_that_contradict_a_declaration_withdraw_everything(value, scale, proof):
    report = audited(MemoryRun(opaque("abc", value), protocol="seeded", samples=5000, **scale))
    assert proof in report.guarantee.statement
    assert {(player.epsilon, player.interval) for player in report.players} == {(None, None)}


def test_under_seq_cheaters_cannot_void_a_true_gamma_by_ordering_themselves():
    class FirstInLine(Strategy):
        def choose(self, batch):
            return np.zeros_like(super().choose(batch))

    # Once a is placed, b goes before c and d. It then adds far less than its Shapley value.
    game = opaque("abcd", lambda m: (m & 1) + (m & 14 == 14))
    options = {"protocol": "seq", "gamma": 3, "samples": 4000, "batch": 4000}
    report = audited(MemoryRun(game, Attack("", victim="a"), strategy=FirstInLine, **options))
    assert report.violations == 0
    assert "b" in uncertified(report)
    assert report.player("a").epsilon < 0.1
    assert any("belie the declared Γ" in note for note in report.notes)
