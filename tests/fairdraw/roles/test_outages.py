"""A visit that meets an outage or an accident says which, and loses nothing."""

from datetime import UTC, datetime, timedelta

import pytest

import fairdraw
from fairdraw.roles import auditor, visits
from fairdraw_player.storage.disk_journal import open_journal
from tests.fairdraw.roles.test_consortium import OWNERS, Consortium
from tests.fairdraw.roles.test_visits import FIRST, GAME, SECOND, THIRD, Parties
from tests.support.errors import refused
from tests.support.network import SHORT_ROUND, cli, started, until
from tests.support.relay import Relay


def drawn(folder, ledger, relay, **options):
    """A custodian's asynchronous run after its draw, whose parties dial the relay."""
    run = Consortium(folder, ledger).create(within="1.00", asynchronous=True, **options)
    run.invitation = run.invitation.replace(ledger.url, relay.url)
    for name in [*OWNERS, *OWNERS[:2]]:
        with pytest.raises(fairdraw.MoreToDo):
            run.play(name, once=True)
    return run


def test_an_outage_is_not_blamed_on_the_custodian_and_erases_no_receipt(ledger, tmp_path):
    with Relay(ledger) as relay:
        run = drawn(tmp_path, ledger, relay)
        fairdraw.attest(run.invitation, tmp_path / "lab/own.key", game=run.files)
        relay.cut()
        for how in ({"once": True}, {"give_up_after": 0}):
            with pytest.raises(fairdraw.ConnectionLost, match="ledger cannot be asked") as error:
                run.play("south", **how)
            assert "custodian" not in str(error.value)
        relay.mend()
        signed = [run.play(name, once=True) for name in OWNERS][-1].signatures
        saved = (tmp_path / "west/out/receipts.jsonl").read_bytes()
        relay.cut()
        assert run.play("west", once=True).signatures == signed
        assert (tmp_path / "west/out/receipts.jsonl").read_bytes() == saved
        assert len(saved.splitlines()) == 3

        (tmp_path / "west/out/receipts.jsonl").unlink()
        with pytest.raises(fairdraw.MoreToDo, match="your receipt has not reached the ledger"):
            run.play("west", once=True)

        relay.mend()
        fairdraw.export(run.invitation, tmp_path / "archive", token=ledger.token, remove=True)
        assert run.play("north", once=True).verdict.pay


def test_an_expired_pass_is_not_blamed_on_the_custodian(ledger, tmp_path, monkeypatch):
    with Relay(ledger) as relay:
        run = drawn(tmp_path, ledger, relay, private=True)
        monkeypatch.setattr(auditor, "PASS_SECONDS", -60)
        with refused("the pass to this private run expired"):
            run.play("south", once=True)


def test_a_clock_that_is_ahead_gives_no_false_deadline(ledger, tmp_path, monkeypatch):
    class Ahead(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=3)

    monkeypatch.setattr(visits, "datetime", Ahead)
    told = Parties(tmp_path, ledger).visit(FIRST)
    assert timedelta(hours=47) < told.come_back_by - datetime.now(UTC) <= timedelta(days=2)


def test_a_visit_with_a_lost_journal_says_so_at_once(ledger, tmp_path):
    parties, journal = Parties(tmp_path, ledger), tmp_path / f"{FIRST}.journal"
    parties.visit(FIRST)
    journal.rename(tmp_path / "lost")
    lost = f"{FIRST} posted in round 1 of this run, but this journal has no record"
    with refused(lost):
        parties.visit(FIRST)
    # A copy from before the commitment.
    header = ledger.rest.header(bytes.fromhex(parties.invitation[-64:]))
    with open_journal(journal, header.terms.run, header.terms.roster[0].key) as older:
        assert older.header() is None
        older.join(header.terms.game, header.encode())
    with refused(lost):
        parties.visit(FIRST)
    (tmp_path / "lost").replace(journal)
    assert "is stored" in str(parties.visit(FIRST))


def test_a_waiting_player_leaves_its_key_free_for_other_runs(ledger, tmp_path):
    parties = Parties(tmp_path, ledger)
    with started("play", parties.invitation, "--key", f"{FIRST}.key", "--yes", cwd=tmp_path):
        until(lambda: parties.status.committed == 1)
        with refused("in use by another player"):
            parties.visit(FIRST)
        options = fairdraw.Options(asynchronous=True)
        other = fairdraw.create(GAME, [tmp_path], options, ledger=ledger.url, token=ledger.token)
        key, out = tmp_path / f"{FIRST}.key", tmp_path / "other"
        with pytest.raises(fairdraw.MoreToDo, match="is stored"):
            fairdraw.play(other, key, out=out, once=True, allow_rerun=True)
        for name in (SECOND, THIRD, SECOND, THIRD):
            parties.visit(name)
        until(lambda: len(parties.status.receipts) >= 2 and parties.status.state == "closed")
    assert parties.visit(SECOND).violations == 0
    with pytest.raises(fairdraw.MoreToDo, match="is stored"):
        fairdraw.play(other, key, out=out, once=True)


def test_a_party_that_was_left_out_signs_only_when_asked(ledger, tmp_path):
    parties = Parties(tmp_path, ledger, protocol="seeded", round_timeout=SHORT_ROUND)
    for name in (FIRST, SECOND):
        parties.visit(name)
    until(lambda: parties.status.round == 2)
    for name in (FIRST, SECOND, THIRD):
        report = parties.visit(name)
    assert THIRD not in report.covered
    assert [receipt.name for receipt in parties.status.receipts] == [SECOND]
    play = ("play", parties.invitation, "--key", f"{THIRD}.key", "--accept-result")
    assert "You have signed the result" in cli(*play, status=1, cwd=tmp_path).stderr
    assert [receipt.name for receipt in parties.status.receipts] == [SECOND, THIRD]
