"""`play --predictions` on a real ledger: what is sealed, when, and who can see it."""

import base64
import time
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest

import fairdraw
from fairdraw.games.questions import Questions
from fairdraw_common.chain.blocks import block_hash
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import NotAttested
from fairdraw_common.limits import MAX_SEALED_NUMBERS
from fairdraw_common.statements.attestation import Attestation
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.websocket import Client
from fairdraw_player.party import Party
from fairdraw_player.storage.keyfile import load_key, public_line
from tests.support.errors import refused
from tests.support.forecasts import made_up
from tests.support.network import SHORT_ROUND, LedgerService, cli, until

NAMES = ("north", "south", "west")
DAYS = 40


class Forecasters:
    def __init__(self, folder, ledger, **options):
        self.folder, self.ledger = folder, ledger
        random = np.random.default_rng(0)
        self.truth = pd.DataFrame({"day": range(DAYS), "y": random.normal(50, 9, DAYS)})
        roster = [fairdraw.keygen(name, folder / f"{name}.key") for name in NAMES]
        fairdraw.keygen("payer", folder / "payer.key")
        self.predictions = {}
        for name in NAMES:
            guesses = (self.truth.y + random.normal(0, 3, DAYS)).round(4)
            self.predictions[name] = self.truth.assign(y=guesses)
        questions = fairdraw.load_questions(questions=self.truth[["day"]], target="y")
        chosen = fairdraw.Options(pot="900.00", within="10.00", asynchronous=True, **options)
        where = {"ledger": ledger.url, "token": ledger.token, "referee": folder / "payer.pub"}
        self.invitation = fairdraw.create(questions, roster, chosen, **where)

    def visit(self, name, **how):
        """The report, or what the party is told."""
        key, out = self.folder / f"{name}.key", self.folder / name
        try:
            return fairdraw.play(self.invitation, key, out=out, **{"once": True} | how)
        except fairdraw.MoreToDo as more:
            return str(more)

    def commit(self, name):
        return self.visit(name, predictions=self.predictions[name])

    def command(self, name, *flags, **how):
        play = ("play", self.invitation, "--key", f"{name}.key", "--out", name, "--once", *flags)
        return cli(*play, cwd=self.folder, **how).stderr

    def attest(self):
        return fairdraw.attest(self.invitation, self.folder / "payer.key", truth=self.truth)

    @property
    def status(self):
        return self.ledger.rest.status(bytes.fromhex(self.invitation[-64:]))


def test_it_shows_what_it_read_and_then_only_the_journal_counts(ledger, tmp_path, caplog):
    run, file = Forecasters(tmp_path, ledger), tmp_path / "mine.csv"
    with refused("each party to this run needs --predictions"):
        run.visit("north")
    sealed = run.predictions["north"][:-3]
    pd.concat([sealed, pd.DataFrame({"day": [99], "y": [1]})]).to_csv(file, index=False)
    offer = run.command("north", "--predictions", file, input="n\n", status=1)
    assert offer.index("37 of 40") < offer.index("commit to these predictions for good?")
    assert "every payout within 10 of its exact value, except with odds of 5%" in offer
    assert "A negative share gets nothing" in offer
    assert run.status.committed == 0
    assert "Your commitment is stored" in run.command(
        "north", "--predictions", file, "--yes", status=4
    )

    run.visit("north", predictions=file)
    assert "changes nothing" not in caplog.text
    run.truth.to_csv(file, index=False)
    run.visit("north", predictions=file)
    assert "have changed since you committed. That changes nothing" in caplog.text
    run.commit("south"), run.commit("west"), run.visit("south")
    file.unlink()
    told = run.command("north", "--predictions", file, status=4)
    assert "can no longer be read" in told
    assert "The referee payer has not given the outcomes" in told
    with pytest.raises(NotAttested, match="referee payer"):
        run.visit("north", once=False, give_up_after=0)

    run.attest()
    report = run.visit("north")
    own = {**run.predictions, "north": sealed}
    exact = fairdraw.load_game(own, truth=run.truth, target="y")
    assert report.verdict.pay
    assert report.total == pytest.approx(float(exact.total))
    assert report.player("north").brought == "37 of 40 questions answered"


def spellings(number):
    """A prediction as text, and a run of them as bytes in hex and at each offset of base64."""
    packed = number.to_numpy(">f4")[5:11].tobytes()
    shifted = (base64.urlsafe_b64encode(packed[shift:])[:24] for shift in range(3))
    return [str(number[5]).encode(), packed, packed.hex().encode(), *shifted]


def test_no_prediction_is_on_the_ledger_until_the_commitments_close(tmp_path):
    def holders():
        """Where each party's predictions can be found."""
        home, path = tmp_path / "ledger", run.invitation.removeprefix(ledger.url)
        places = {file.name: file.read_bytes() for file in home.iterdir()}
        for route in ("", "/terms", "/blocks", "/transcript", "/receipts", "/attestation"):
            places[route] = ledger.get(path + route, ledger.token).content
        places["metrics"] = ledger.get("/metrics").content
        return {
            name: {place for place in places for text in spellings(own.y) if text in places[place]}
            for name, own in run.predictions.items()
        }

    (tmp_path / "ledger").mkdir()
    with LedgerService(tmp_path / "ledger") as ledger:
        run = Forecasters(tmp_path, ledger)
        for name in NAMES[:2] * 2:
            run.commit(name)
        assert holders() == {name: set() for name in NAMES}
        run.commit("west")
        assert [bool(places) for places in holders().values()] == [False, False, True]
        run.visit("north"), run.visit("south")
        assert all("/transcript" in places for places in holders().values())
        assert not any("ledger.log" in places for places in holders().values())


def test_a_commitment_after_the_closing_time_does_not_count(ledger, tmp_path):
    closes = datetime.fromtimestamp(int(time.time() + 3 * SHORT_ROUND), UTC)
    run = Forecasters(tmp_path, ledger, closes=closes.isoformat())
    run.commit("north"), run.commit("south")
    until(lambda: run.status.phase == "open")
    assert "Your predictions do not count, and you get nothing" in run.commit("west")
    run.visit("north"), run.visit("south"), run.attest()
    told = run.command("west", status=1)
    assert "You are west: share 0, payout 0.00. Your" in told
    assert "did not commit before the close" in told
    report = run.visit("north")
    assert (report.player("west").left_out, report.player("west").payout) == ("absent", 0)
    assert (report.verdict.pay, report.verdict.tone) == (True, "warn")
    assert [receipt.name for receipt in run.status.receipts] == ["north"]
    with refused("waiting for south, west to collect the result"):
        fairdraw.export(run.invitation, tmp_path / "archive", token=ledger.token, remove=True)


def test_a_run_whose_referee_signed_nonsense_is_removed_only_by_force(ledger, tmp_path):
    run = Forecasters(tmp_path, ledger)
    for name in (*NAMES, *NAMES):
        run.commit(name)
    where, lines = Invitation.parse(run.invitation), b"nonsense\n"
    terms, (*_, closing) = ledger.rest.header(where.run).terms, ledger.rest.blocks(where.run, 0)
    head, referee = block_hash(terms, closing).hex(), load_key(tmp_path / "payer.key")
    signed = Attestation.signed(referee, where.run.hex(), head, sha256(lines).hexdigest())
    ledger.rest.attest(where.run, [signed.encode() + b"\n" + lines])
    export = partial(fairdraw.export, run.invitation, tmp_path / "archive", token=ledger.token)
    with pytest.raises(fairdraw.InvalidTranscript, match="referee payer"):
        export()
    export(remove=True, force=True)
    assert (tmp_path / "archive/attestation.jsonl").read_bytes().endswith(lines)


def test_the_most_numbers_that_terms_allow_fit_every_limit_on_the_way(ledger):
    questions = MAX_SEALED_NUMBERS // 8
    contest, answers, _ = made_up("brier", "mean", 3, questions, classes=8, baseline=False)
    *keys, referee = (SigningKey.generate() for _ in range(4))
    roster = [public_line(key.public, name) for name, key in zip(answers, keys, strict=True)]
    invitation = fairdraw.create(
        Questions(contest, None, ()),
        roster,
        fairdraw.Options(within="0.01", asynchronous=True),
        ledger=ledger.url,
        token=ledger.token,
        referee=public_line(referee.public, "payer"),
    )
    where = Invitation.parse(invitation)
    party = Party(ledger.rest.header(where.run).terms, keys, predictions=answers)
    run_to_end(Client(party, where).play())
    assert ledger.rest.status(where.run).opened == 3
    assert len(next(ledger.rest.blocks(where.run, 2)).entries[0].payload) > 600_000
