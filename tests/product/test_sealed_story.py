"""A forecast settled between machines: a folder for each party, and one of them in a browser.

The ledger is killed after every visit, and until the commitments close it holds no prediction.
"""

import json

import numpy as np
import pandas as pd
import pytest

import fairdraw
from tests.fairdraw.roles.test_sealing import spellings
from tests.player.browser.forecaster import Forecaster
from tests.server.web.conftest import browser  # noqa: F401
from tests.support.network import PATIENCE, EvaluatorService, LedgerService, cli

PAY = "you can pay on these figures"


def made_up_files(home):
    """Writes each party's own files, and returns the outcomes, the baseline and the forecasts."""
    random = np.random.default_rng(0)
    truth = pd.DataFrame({"shop": range(60), "value": random.integers(100, 900, 60)})
    errors = {"baseline": 90, "north": 20, "south": 35, "west": 30}
    guesses = {
        name: truth.assign(value=(truth.value + random.normal(0, error, 60)).round(4))
        for name, error in errors.items()
    }
    baseline = guesses.pop("baseline")
    for name in ("payer", "ledger", "auditor", *guesses):
        (home / name).mkdir()
    (home / "payer/keys").mkdir()
    truth[["shop"]].to_csv(home / "payer/questions.csv", index=False)
    baseline.to_csv(home / "payer/last-week.csv", index=False)
    for name, own in guesses.items():
        own.to_csv(home / name / "mine.csv", index=False)
    return truth, baseline, guesses


@pytest.mark.timeout(5 * PATIENCE)
def test_a_forecast_from_its_questions_to_its_audit(browser, tmp_path):  # noqa: F811
    truth, baseline, guesses = made_up_files(tmp_path)
    payer, west = tmp_path / "payer", Forecaster(browser, tmp_path / "west")
    (payer / "keys/west.pub").write_text(west.make_key("west"))
    for name in ("north", "south"):
        line = fairdraw.keygen(name, tmp_path / name / "mine.key")
        (payer / f"keys/{name}.pub").write_text(line)
    fairdraw.keygen("payer", payer / "payer.key")

    def restart():
        ledger.kill()
        ledger.start()

    def visit(name, status=4):
        flags = ("--key", "mine.key", "--predictions", "mine.csv", "--out", "result")
        done = cli(
            "play", invitation, *flags, "--once", "--yes", status=status, cwd=tmp_path / name
        )
        return done.stdout + done.stderr

    def on_the_ledger():
        """Whose predictions are in its database, its log or any of its answers."""
        run = invitation.removeprefix(ledger.url)
        routes = (run + end for end in ("", "/terms", "/blocks", "/transcript", "/attestation"))
        held = [ledger.get(route, ledger.token).content for route in ("/v1/runs", *routes)]
        held += [file.read_bytes() for file in (tmp_path / "ledger").iterdir()]
        return {
            name
            for name, own in guesses.items()
            if any(text in place for text in spellings(own.value) for place in held)
        }

    with LedgerService(tmp_path / "ledger") as ledger:
        create = (
            "create --questions questions.csv --target value --roster keys/ --referee payer.pub "
            "--metric absolute --baseline last-week.csv --pot 100000.00 --within 1000.00 --async"
        )
        closes = (pd.Timestamp.now("UTC") + pd.Timedelta(days=7)).strftime("%Y-%m-%dT%H:%MZ")
        where = ("--ledger", ledger.url, "--token-file", ledger.token_file)
        invitation = cli(*create.split(), "--closes", closes, *where, cwd=payer).stdout.strip()

        assert "60 of 60 questions answered" in visit("north")
        restart()
        assert "60 of the 60" in west.commit(invitation, tmp_path / "west/mine.csv")
        restart()
        assert on_the_ledger() == set()
        visit("south")
        restart()
        (tmp_path / "north/mine.csv").unlink()
        visit("north")
        restart()
        west.open()
        restart()
        assert on_the_ledger() == set(guesses)

        truth.to_csv(payer / "outcomes.csv", index=False)
        cli("attest", invitation, "--key", "payer.key", "--truth", "outcomes.csv", cwd=payer)
        restart()
        with EvaluatorService(tmp_path / "auditor", ledger) as evaluator:
            page = west.collect(evaluator)
        assert PAY in page
        assert PAY in visit("north", status=0)

    (tmp_path / "north/result").rename(tmp_path / "auditor/result")
    audit = cli("verify", "result", "--run", invitation, cwd=tmp_path / "auditor").stdout
    assert f"all 3 players, on the referee's word: {PAY}" in audit
    assert "No receipt yet from south." in audit
    report = json.loads((tmp_path / "auditor/result/report.json").read_bytes())

    def worth(*names):
        combined = np.median([guesses[name].value for name in names], axis=0)
        return 1 - abs(combined - truth.value).sum() / abs(baseline.value - truth.value).sum()

    everyone = worth(*guesses)
    for player in report["players"]:
        name, (one, other) = player["name"], guesses.keys() - {player["name"]}
        second = worth(name, one) - worth(one) + worth(name, other) - worth(other)
        share = (worth(name) + second / 2 + everyone - worth(one, other)) / 3
        assert float(player["payout"]) == pytest.approx(100_000 * share / everyone, abs=1)
        assert (f"Your payout\n\n{float(player['payout']):,.2f}" in page) == (name == "west")
