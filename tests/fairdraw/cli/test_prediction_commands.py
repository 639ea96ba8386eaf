"""A game of predictions in `game`, `plan`, `run` and `create`."""

import json
import shlex

import numpy as np
import pytest
from typer.testing import CliRunner

import fairdraw
from fairdraw.cli import app
from fairdraw.games.predictions import read_outcomes
from fairdraw.roles.organiser import propose
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.statements.outcomes import seal_of
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.rest import Rest
from fairdraw_player.storage.keyfile import load_key, public_line
from tests.support.errors import refused

OUTCOMES = np.random.default_rng(0).normal(100, 20, 40).round(2)
NOISE = {"ann": 2, "bo": 5, "cy": 9, "wild": 80}
GAME = "teams --truth truth.csv --target value"
ASK = "create --questions questions.csv --target value --roster keys --pot 900.00 --within 1%"


def write(path, values):
    path.write_text("id,value\n" + "".join(f"{at},{value}\n" for at, value in enumerate(values)))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("teams", "keys"):
        (tmp_path / name).mkdir()
    write(tmp_path / "truth.csv", OUTCOMES)
    (tmp_path / "questions.csv").write_text("id\n" + "".join(f"{at}\n" for at in range(40)))
    for seed, (name, noise) in enumerate(NOISE.items(), 1):
        write(tmp_path / f"teams/{name}.csv", np.random.default_rng(seed).normal(OUTCOMES, noise))
        fairdraw.keygen(name, f"keys/{name}.key")
    fairdraw.keygen("The payer", "keys/payer.key")
    return tmp_path


def invoke(line):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture
def create(ledger, monkeypatch):
    monkeypatch.setenv("FAIRDRAW_TOKEN", ledger.token)

    def created(line):
        invitation = Invitation.parse(invoke(f"{line} --ledger {ledger.url}").stdout.strip())
        return Rest(invitation.ledger).header(invitation.run)

    return created


def test_a_run_pays_what_game_computes_and_its_folder_needs_nothing_else(folder):
    exact = json.loads(invoke(f"game {GAME} --pot 900.00 --json").stdout)["players"]
    ran = json.loads(
        invoke(f"run {GAME} --pot 900.00 --within 1% --processes 2 --out out --json").stdout
    )
    assert [one["payout"] for one in ran["players"]] == [one["payout"] for one in exact]
    assert (exact[-1]["shapley"] < 0, exact[-1]["payout"]) == (True, "0.00")
    assert (ran["protocol"], ran["outcomes"], ran["verdict"]["pay"]) == ("binding", "sealed", True)
    (folder / "truth.csv").unlink()
    assert fairdraw.verify("out", run=ran["run"]).model_dump(mode="json") == ran


def test_a_plan_has_only_binding_and_its_time():
    planned = json.loads(invoke(f"plan {GAME} --pot 900.00 --within 1% --json").stdout)
    assert [choice["protocol"] for choice in planned["choices"]] == ["binding"]
    assert planned["expected_seconds"] > 0
    assert planned["recommendation"].startswith("Use --protocol binding --within 2.25, as you have")


def test_predictions_that_do_not_beat_the_baseline_are_not_paid_on(folder):
    for name in NOISE:
        write(folder / f"teams/{name}.csv", OUTCOMES + 500)
    assert "Shapley value" in invoke(f"game {GAME}").stdout
    for command in ("game", "plan --within 1%"):
        with refused("do not beat the baseline"):
            invoke(f"{command} {GAME} --pot 900.00")


def test_a_forecast_is_created_from_questions_and_a_roster(create):
    header = create(f"{ASK} --referee keys/payer.pub --async --closes 2099-01-09T18:00-05:00")
    terms, parameters = header.terms, header.terms.parameters
    assert (terms.names, terms.referee.name, terms.seal) == (tuple(NOISE), "The payer", None)
    assert (terms.format, parameters.protocol, parameters.negative) == (3, "binding", "zero")
    assert (parameters.evaluations, parameters.grinding_bits) == (10**7, 80)
    assert (parameters.within, parameters.closes) == (2.25, 4_071_682_800)


def test_outcomes_that_exist_are_sealed_and_not_in_the_terms(create, folder):
    header = create(f"{ASK.replace('questions questions', 'truth truth')} --referee keys/payer.key")
    outcomes = read_outcomes(header.checked_game().contest, "truth.csv")
    key = load_key(folder / "keys/payer.key")
    assert header.terms.seal == seal_of(key, header.terms.nonce, outcomes)
    assert header.terms.referee.name == "The payer"
    assert not any(str(outcome).encode() in header.encode() for outcome in OUTCOMES)


def test_a_budget_that_gives_a_party_a_veto_is_foreseen_before_anyone_predicts():
    questions = fairdraw.load_questions(questions="questions.csv", target="value")
    keys = [public_line(SigningKey.generate().public, f"p{number}") for number in range(30)]
    options = fairdraw.Options(pot="9000.00", within="10%", evaluations=20_000)
    parties, warning = propose(questions, keys, options, referee="keys/payer.pub").advice()
    assert parties.endswith("p8, p9. The referee, The payer, is not one.")
    assert "any party can leave the run incomplete" in warning
    assert warning.endswith("Use --protocol binding --within 30, without --evaluations.")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (ASK, "predictions need a --referee"),
        (f"{ASK} --referee keys/payer.pub --truth truth.csv", "give --referee its .key file"),
        (f"{ASK} --referee keys/payer.pub teams", "seals its own predictions.*leave out teams"),
        (f"{ASK} --referee keys/payer.pub --custodian keys/payer.pub", "leave out --custodian"),
        (f"{ASK} --referee keys/payer.pub --model ridge", "--model would have no effect"),
        (f"{ASK} --referee keys/payer.pub --protocol seeded", "only binding can seal"),
        (f"{ASK} --referee keys/payer.pub --negative pay", "need --negative zero"),
        (f"{ASK} --referee keys/payer.pub --worth 0:1", "leave out --worth"),
        (
            f"{ASK} --referee keys/payer.pub --closes 2099-01-09T23:00Z",
            "only for a run with --async",
        ),
        (f"{ASK} --referee keys/payer.pub --async --closes 2099-01-09", "a time with its zone"),
        (f"{ASK} --referee keys/payer.pub --async --closes 2020-01-09T23:00Z", "has passed"),
        (f"{ASK.replace(' --within 1%', '')} --referee keys/payer.pub", "needs a margin"),
        (
            f"{ASK.replace('--pot 900.00', '')} --referee keys/payer.pub",
            "percentage only of a --pot",
        ),
        (f"{ASK.replace('keys', 'keys/payer.pub')} --referee keys/payer.pub", "no party's key"),
        ("create --roster keys", "give a GAME, or --questions"),
    ],
)
def test_what_create_refuses(create, line, message):
    with refused(message):
        create(line)
