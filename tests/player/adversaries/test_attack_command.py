"""`fairdraw attack` says what it withholds, can be slowed, and attacks sealed runs."""

import re

import pytest

import fairdraw
from fairdraw.options.attack import Attack
from fairdraw.roles.attacker import attack_run
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.adversaries import corrupt_party
from tests.fairdraw.roles.test_sealing import Forecasters
from tests.support.errors import refused
from tests.support.memory import MemoryRun
from tests.support.network import PATIENCE, cli, started, until


def told_by(adversary, **terms):
    run, lines = MemoryRun(Pair(4), Attack(adversary, victim="p1"), seed=1, **terms), []
    run.parties[-1]._tell = lines.append
    return run.finish().report(), lines, run.parties[-1].violations


def test_it_tells_what_each_withholding_cost_the_victim():
    report, lines, violations = told_by("shift", samples=6, batch=1)
    said = (
        r"round \d+: p\d withheld in sample \d: without those shuffles the victim comes earlier\. "
    )
    effect = r"There p1 now adds 0, and would have added [02]\."
    assert all(re.fullmatch(said + effect, line) for line in lines)
    assert len(lines) == violations == report.violations > 0
    assert any(line.endswith("2.") for line in lines)


@pytest.mark.parametrize(
    ("adversary", "terms", "words"),
    [
        ("sacrifice", {"protocol": "seq", "samples": 40, "batch": 40}, r"in samples .* partner"),
        ("late", {"samples": 2, "batch": 1}, "round 1: p2, p3, p4 did not commit in time"),
        ("greedy", {"protocol": "binding", "evaluations": 6}, "of 8 seeds tried, .* p1 from"),
    ],
)
def test_each_attack_gives_its_own_reason(adversary, terms, words):
    assert re.search(words, told_by(adversary, **terms)[1][0])


def test_a_paced_coalition_waits_once_before_each_move(monkeypatch):
    waits, run = [], MemoryRun(Pair(4), Attack("shift", victim="p1"), samples=3, batch=1)
    monkeypatch.setattr(corrupt_party.time, "sleep", waits.append)
    run.parties[-1]._pace = 0.25
    run.finish(lambda run, entries: run.collect())
    assert waits == [0.25] * 6


def test_a_pace_that_would_miss_the_rounds_is_refused():
    run, attack = MemoryRun(Pair(4), samples=1, round_timeout=4), Attack("shift", victim="p1")
    with refused("--pace must be under half of this run's round timeout, 4 s"):
        attack_run(None, run.terms, run.game, run.keys[1:], attack, pace_ms=2000)


def test_a_copycat_in_a_sealed_run_gets_nothing_and_is_named(ledger, tmp_path):
    run = Forecasters(tmp_path, ledger)
    attack = ("attack", run.invitation, "--key", tmp_path / "west.key", "--victim", "north")
    assert "without the outcomes" in cli(*attack, "--adversary", "greedy", status=2).stderr
    run.commit("north"), run.commit("south")
    with started(*attack, "--adversary", "copycat", "--pace", "0.01s") as cheater:
        until(lambda: run.status.phase == "open")
        run.visit("north"), run.visit("south")
        told = cheater.communicate(timeout=PATIENCE)[1]
    assert "round 2: west withheld: it copied the victim's commitment" in told
    assert "withheld 1 opening." in told
    run.attest()
    report = fairdraw.verify(run.invitation)
    assert (report.player("west").left_out, report.player("west").payout) == ("copied", 0)
    assert report.verdict.pay
