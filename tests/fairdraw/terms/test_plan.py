import json
import re
import time
from contextlib import nullcontext

import pytest
from typer.testing import CliRunner

from fairdraw import Options, define_game, plan
from fairdraw.cli import app
from fairdraw.terms.advice import cheaper_choice
from fairdraw.terms.choices import choices
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.manual import assert_shows
from tests.support.memory import EXAMPLES, MemoryRun
from tests.support.network import cli


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
@pytest.mark.parametrize(("players", "samples", "batch"), [(3, 20, 1), (10, 300, 70), (30, 60, 25)])
def test_the_plan_predicts_the_run(protocol, players, samples, batch):
    options = {
        "protocol": protocol,
        "samples": samples,
        "batch": None if protocol == "seeded" else batch,
    }
    planned = choices(Pair(players), Options(**options))[0]
    run = MemoryRun(Pair(players), **options).finish()
    assert planned.bytes == pytest.approx(len(run.transcript), rel=0.1)
    assert planned.rounds == run.machine.rounds


def test_the_papers_setting():
    terms = ["--gamma", "60/19", "--delta", "0.082085", "--rule", "known", "--budget", 100]
    plan = json.loads(
        cli("plan", EXAMPLES / "coauthors-100.json", *terms, "--batch", 1, "--json").stdout
    )
    sizes = {
        (row["protocol"], row["bound"]): (row["samples"], row["rounds"]) for row in plan["choices"]
    }
    assert (sizes["naive", "paper"], sizes["seeded", "paper"]) == ((6316, 12_632), (4488, 2))
    assert plan["recommendation"].startswith("Compute it exactly instead")


def test_advice_is_given_only_when_it_saves_much():
    assert "--protocol binding" in cheaper_choice(Pair(10), Options())
    assert cheaper_choice(Pair(10), Options(protocol="seeded")) is None


def test_a_costly_game_is_sent_to_binding():
    shown = cli(
        "plan",
        EXAMPLES / "data_valuation.json",
        "--utility",
        EXAMPLES / "data_valuation.py:accuracy",
        "--range",
        1,
    )
    assert "Use --protocol binding --within 0.1 --worth LO:HI, without --range:" in shown.stdout
    assert re.search(r"A coalition takes about .* to take about \d", shown.stdout)


def costly(players):
    return define_game([f"p{number}" for number in range(players)], len)


def test_the_least_evaluations_are_no_more_than_a_run_takes():
    options = {"within": "0.2", "worth": "0:16"}
    own = plan(costly(16), Options(**options)).choices[0]
    run = MemoryRun(costly(16), **options).finish()
    report = verify_transcript(
        [run.transcript], at_hand=AtHand(lambda _: nullcontext(run.game))
    ).report
    assert own.evaluations <= report.evaluations < 4 * own.evaluations
    assert own.bytes == pytest.approx(len(run.transcript), rel=0.15)


def test_a_costly_game_is_sent_to_the_stratified_estimator():
    options = Options(protocol="seeded", range=2, epsilon="0.05")
    flags = "--protocol binding --within 0.1 --worth LO:HI, without --epsilon and --range"
    assert plan(costly(30), options).recommendation.startswith(f"Use {flags}")
    assert cheaper_choice(costly(30), options).startswith(f"Better: use {flags}")


def test_both_costs_of_binding_are_planned():
    options = Options(within="0.1", worth="0:30")
    planned = plan(costly(30), options)
    clean, unclean = planned.binding.evaluations, planned.binding.unclean_evaluations
    assert clean < 0.8 * planned.stratified.evaluations
    assert 5 * clean < unclean < 10 * clean
    assert planned.stratified.unclean_evaluations is None


def test_a_costly_game_is_timed_on_a_few_evaluations(monkeypatch):
    asked = []
    monkeypatch.setattr(time, "perf_counter", lambda: 5.0 * len(asked))
    game = define_game([f"p{number}" for number in range(30)], lambda who: asked.append(who) or 1)
    asked.clear()
    planned = plan(game, Options(evaluations=1000, worth="0:1"))
    assert (planned.seconds_per_evaluation, planned.expected_seconds) == (5, 5000)
    assert len(asked) < 10


@pytest.mark.parametrize(("players", "exactly"), [(12, True), (21, False)])
def test_exact_values_are_advised_only_where_game_can_give_them(players, exactly):
    advice = plan(costly(players), Options(range=2, epsilon="1e-5")).recommendation
    assert ("`fairdraw game --exact`" in advice) == exactly


def test_a_budget_that_cannot_reach_the_margin_is_foreseen():
    options = Options(within="0.001", evaluations=5000, worth="0:30")
    assert "Expect an incomplete run" in plan(costly(30), options).warnings[0]


def test_the_manual_shows_the_plan_of_the_papers_orders():
    shown = CliRunner().invoke(
        app, ["plan", str(EXAMPLES / "coauthors-100.json"), "--rule", "known", "--budget", "100"]
    )
    assert_shows(shown.stdout, "docs/choosing.md", block=2)
