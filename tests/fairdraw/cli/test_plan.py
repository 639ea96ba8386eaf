import json

import pytest

from fairdraw import Options
from fairdraw.terms.advice import cheaper_choice
from fairdraw.terms.choices import choices
from fairdraw_common.games.kinds.pair import Pair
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
    plan = choices(Pair(players), Options(**options))[0]
    run = MemoryRun(Pair(players), **options).finish()
    assert plan.bytes == pytest.approx(len(run.transcript), rel=0.1)
    assert plan.rounds == run.machine.rounds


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
    assert "--protocol seeded" in cheaper_choice(Pair(10), Options())
    assert cheaper_choice(Pair(10), Options(protocol="seeded")) is None


def test_a_costly_game_is_sent_to_seeded():
    shown = cli(
        "plan",
        EXAMPLES / "data_valuation.json",
        "--utility",
        EXAMPLES / "data_valuation.py:accuracy",
        "--range",
        1,
    )
    assert "Use --protocol seeded" in shown.stdout
