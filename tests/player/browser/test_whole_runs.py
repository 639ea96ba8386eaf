"""Two parties in Chromium and one on the command line, on a real ledger, against cheaters."""

import base64
import hashlib
import json
import random
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

import fairdraw
from fairdraw_common.games.kinds.airport import Airport
from tests.player.browser.person import Computer, keys_with, static_host
from tests.player.net.test_private_authority import ledger_certified
from tests.player.net.test_private_authority import pytestmark as needs_openssl
from tests.support.network import (
    PATIENCE,
    EvaluatorService,
    NetworkRun,
    cli,
    started,
    until,
)

HONEST = ("Åsa", "Bo <b>", "cy")
CHEATERS = ("dee", "eve")
COALITION = '''
from fairdraw_common.attacks.strategy import Strategy

class SpoilTheFirstDraw(Strategy):
    """One cheater sees the honest openings and withholds its own. The other stays in."""

    def withhold(self, rush):
        withheld = rush.own & (rush.batch.draws == 0)
        withheld[min(self.plot.coalition)] = False
        return withheld
'''


class Consortium:
    """Åsa opens the page from her disk, and Bo from a static host."""

    def __init__(self, browser, page_file, folder, stack, *flags):
        self.folder, self.stack = folder, stack
        self.asa = Computer(browser, folder / "asa", page_file.as_uri(), *flags)
        self.bo = Computer(
            browser, folder / "bo", stack.enter_context(static_host(page_file)), *flags
        )
        self.roster = [fairdraw.keygen(name, folder / f"{name}.key") for name in ("cy", *CHEATERS)]
        (folder / "coalition.py").write_text(COALITION)

    def start(self, *arguments):
        return self.stack.enter_context(started(*arguments, cwd=self.folder))

    def draw(self, create, ledger, terms, *, playing=(), cheating=()):
        """Up to the first open round. Both browsers are closed once they have committed."""
        with self.asa.visit() as asa, self.bo.visit() as bo:
            self.roster += [asa.make_key(HONEST[0]), bo.make_key(HONEST[1])]
            self.invitation = create(self.roster)
            self.run = self.invitation[-64:]
            for person in (asa, bo):
                person.join(f"Dear all,\n\n<{self.invitation}>.\n", *terms)
                person.sees("You have committed", "Come back by", "waiting for")
            self.calendar = asa.save("Add it to my calendar").read_bytes()
        self.cy = self.start(
            "play", self.invitation, "--key", "cy.key", "--yes", "--json", *playing
        )
        keys = [word for name in CHEATERS for word in ("--key", f"{name}.key")]
        plan = ("--adversary", "coalition.py:SpoilTheFirstDraw", "--victim", HONEST[0])
        self.start("attack", self.invitation, *keys, *plan, *cheating)
        until(lambda: ledger.rest.status(bytes.fromhex(self.run)).phase == "open")

    def report_of_cy(self):
        output, errors = self.cy.communicate(timeout=PATIENCE)
        assert self.cy.returncode == 0, errors
        return json.loads(output)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def test_a_run_against_a_coalition(browser, page_file, ledger, evaluator, tmp_path, stack):
    game = Airport(dict(zip(HONEST + CHEATERS, (8, 11, 13, 18, 20), strict=True)))
    label = "Runway; repairs, " + "é" * 60
    options = fairdraw.Options(asynchronous=True, pot="250000.00", currency="EUR", label=label)
    create = partial(fairdraw.create, game, options=options, ledger=ledger.url, token=ledger.token)
    parties = Consortium(browser, page_file, tmp_path, stack)
    parties.draw(
        create, ledger, ("250,000.00 EUR", "at most 10% above your fair share", "Bo <b>", "Join by")
    )

    with parties.asa.visit() as asa:
        asa.unlock().sees("You have opened your commitment", "Come back by")
        with parties.bo.visit() as bo:
            bo.unlock().sees("Where is the result?")
        # Åsa's page was left open, and has been through the second draw by itself.
        asa.ask(evaluator).sees("The result", "the evaluator's word", "Guaranteed for only 4 of 5")
        transcript = asa.unfold("For an auditor").save("Save the transcript")
        report = fairdraw.verify(transcript, run=parties.run)
        asa.sees("The result", f"You pay{report.player('Åsa').payout:,} EUR")
        asa.press("Sign that I was shown").sees("The result", "You have signed this result")

    assert set(report.guarantee.covers) == {*HONEST, "dee"}
    assert (report.player("eve").withheld, report.rounds) == (1, 4)
    assert parties.report_of_cy()["result"] == report.result
    assert fairdraw.verify(parties.invitation).signatures.agreed["shown"] == ("Åsa",)
    assert_is_a_reminder(parties.calendar, label, datetime.now(UTC) + timedelta(days=2))


def assert_is_a_reminder(calendar, label, latest):
    assert max(map(len, calendar.split(b"\r\n"))) == 75
    lines = calendar.replace(b"\r\n ", b"").decode().removesuffix("\r\n").split("\r\n")
    fields = dict(line.split(":", 1) for line in lines)
    assert fields["SUMMARY"].endswith(label.replace(";", r"\;").replace(",", r"\,"))
    assert latest - timedelta(hours=1) < datetime.fromisoformat(fields["DTEND"]) <= latest


def write_rows(path, seed):
    draw = random.Random(seed).random
    rows = [(draw(), draw()) for _ in range(30)]
    path.parent.mkdir(exist_ok=True)
    path.write_text("a,b,y\n" + "".join(f"{a},{b},{a + b + draw()}\n" for a, b in rows))


def trusting(certificate):
    """The flag with which Chromium accepts this one certificate."""
    key = x509.load_pem_x509_certificate(certificate.read_bytes()).public_key()
    digest = hashlib.sha256(key.public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo))
    return f"--ignore-certificate-errors-spki-list={base64.b64encode(digest.digest()).decode()}"


@needs_openssl
def test_a_private_run_over_tls_under_a_custodian(browser, page_file, tmp_path, stack):
    ledger = stack.enter_context(ledger_certified(tmp_path))
    authority = ("--ca-file", ledger.ca_file)
    tls = ("--tls-cert", "cert.pem", "--tls-key", "key.pem")
    evaluator = stack.enter_context(EvaluatorService(tmp_path, ledger, *authority, *tls))
    ledger.kill()
    ledger._command += ["--evaluator", evaluator.url]
    ledger.start()

    for name in (*HONEST, *CHEATERS, "../test"):
        write_rows(tmp_path / "data" / f"{name}.csv", name)
    game = fairdraw.load_game(
        tmp_path / "data", test=tmp_path / "test.csv", target="y", model="ridge", metric="r2"
    )
    options = fairdraw.Options(
        asynchronous=True, private=True, pot="250000.00", within="500.00", negative="zero"
    )
    create = partial(
        fairdraw.create,
        game,
        options=options,
        ledger=ledger.url,
        token=ledger.token,
        custodian=fairdraw.keygen("The Lab", tmp_path / "lab.key"),
        ca_file=ledger.ca_file,
    )
    parties = Consortium(browser, page_file, tmp_path, stack, trusting(tmp_path / "cert.pem"))
    terms = (
        "within 500.00 of the fair one",
        "The custodian, The Lab",
        "only to those who take part",
        "from 0 to 1",
    )
    data = ("--game", "data", "--test", "test.csv")
    parties.draw(create, ledger, terms, playing=authority, cheating=(*authority, *data))

    with parties.asa.visit() as asa, parties.bo.visit() as bo:
        for person in (asa, bo):
            person.unlock()
        for person in (asa, bo):
            person.sees("Waiting for the custodian", f"{evaluator.url}, which the ledger named")
        report = fairdraw.attest(
            parties.invitation, tmp_path / "lab.key", game=game, ca_file=ledger.ca_file
        )
        for person, name in zip((asa, bo), HONEST, strict=False):
            person.sees("The result", f"{report.player(name).payout:,}", "the custodian's word")
            person.press("Sign that I was shown").sees("The result", "You have signed this result")
        bundle = bo.save("Save the whole record")
        bo.unfold("For an auditor")
        transcript, values = bo.save("Save the transcript"), bo.save("Save the custodian's values")

    assert parties.invitation.startswith("https://")
    assert parties.report_of_cy()["result"] == report.result
    verified = json.loads(
        cli("verify", transcript, "--run", parties.run, *data, "--json", cwd=tmp_path).stdout
    )
    assert set(HONEST) <= set(verified["guarantee"]["covers"])
    assert (verified["result"], verified["violations"]) == (report.result, 1)
    assert fairdraw.verify(transcript, run=parties.run, values=values).result == report.result
    assert fairdraw.verify(bundle, run=parties.run).result == report.result
    receipts = ledger.rest.status(bytes.fromhex(parties.run)).receipts
    assert {(one.name, one.basis) for one in receipts if one.result == report.result} == {
        ("Åsa", "shown"),
        ("Bo <b>", "shown"),
        ("cy", "attested"),
    }


def test_a_run_in_which_all_are_online_together(person, ledger, evaluator, trio):
    keys = keys_with(person.make_key("p1"))
    run = NetworkRun(ledger, trio, keys=keys, protocol="seeded", samples=777)
    person.join(str(run.invitation), "No accuracy is promised", "Everyone must be online together")
    person.sees("You have joined", "Keep this page open until the result appears")
    run.play(run.party(1, 2))
    person.ask(evaluator).sees("The result", "Your share")
    assert run.report().verdict.headline in person.page.locator(".notice.warn").inner_text()
    person.press("Sign that I was shown").sees("The result", "You have signed this result")
    run.assert_nobody_charged()
    assert [receipt.result for receipt in run.status.receipts] == [run.report().result]
    transcript = person.unfold("For an auditor").save("Save the transcript")
    assert fairdraw.verify(transcript) == run.report()
