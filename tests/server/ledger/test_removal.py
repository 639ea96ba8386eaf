"""A ledger that lives for years can be rid of old runs, and loses nothing by it."""

import sqlite3
from contextlib import closing

import pytest

import fairdraw
from fairdraw.roles import operator
from fairdraw_common.errors import NotFound
from tests.server.ledger.test_statements import Closed
from tests.support.errors import refused
from tests.support.network import LedgerService, NetworkRun, cli


def export(run, out, **how):
    return operator.export(str(run.invitation), out, token=run.ledger.token, **how)


def test_a_removed_run_verifies_from_its_folder_and_its_id_is_spent(database, trio, tmp_path):
    with LedgerService(tmp_path, "--db", database) as ledger:
        kept = NetworkRun(ledger, trio, samples=2).play()
        run = Closed(ledger, private=True).play()
        ledger.rest.attest(run.id, [run.attestation()])
        ledger.rest.post_receipt(run.receipt())
        export(run, tmp_path / "copy")
        ledger.rest.post_receipt(run.receipt(player=1))
        before = fairdraw.verify(str(run.invitation), token=ledger.token)
        export(run, tmp_path / "copy", remove=True)
        after = fairdraw.verify(tmp_path / "copy", run=run.id.hex())
        assert (after, after.signatures) == (before, before.signatures)

        for _ in ("before a restart", "and after it"):
            with pytest.raises(NotFound, match="removed"):
                ledger.rest.status(run.id)
            with refused("the id of a removed run cannot be used again"):
                ledger.rest.create(run.header)
            assert [status.run for status in ledger.rest.runs()] == [kept.terms.run.hex()]
            ledger.kill()
            ledger.start()
        NetworkRun(ledger, trio, samples=2).play().assert_nobody_charged()
        kept.assert_nobody_charged()
    if database.startswith("sqlite"):
        with closing(sqlite3.connect(tmp_path / "ledger.db")) as stored:
            for table in ("lines", "extras"):
                assert stored.execute(f"SELECT * FROM {table} WHERE run = 2").fetchall() == []


def test_nothing_is_removed_that_the_copy_lacks(ledger, tmp_path):
    run = Closed(ledger)
    with refused("only a run that has ended"):
        export(run, tmp_path, remove=True)
    with refused("only a run that has ended"):
        ledger.rest.remove(run.id, receipts=0, attested=False)
    run.play()
    with refused("waiting for the custodian lab.*--force"):
        export(run, tmp_path, remove=True)
    ledger.rest.post_receipt(run.receipt())
    with refused("more has been signed since"):
        ledger.rest.remove(run.id, receipts=0, attested=False)
    copied = {"receipts": 1, "attested": False}
    assert ledger.request("DELETE", run.invitation.path, params=copied).status_code == 401
    (tmp_path / "file").touch()
    with refused("cannot write"):
        export(run, tmp_path / "file", remove=True, force=True)
    transcript = run.transcript

    command = ("export", run.invitation, "--out", tmp_path, "--remove", "--force")
    done = cli(*command, "--token-file", ledger.token_file)
    assert ("removed from the ledger" in done.stdout, "no report" in done.stderr) == (True, True)
    assert (tmp_path / "transcript.jsonl").read_bytes() == transcript
