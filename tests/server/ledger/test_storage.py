"""Each test runs on SQLite and on PostgreSQL."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

import fairdraw
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import BadInput
from fairdraw_server.ledger.storage import open_store
from fairdraw_server.ledger.storage.store import StorageFailure
from tests.support.memory import verify
from tests.support.network import LedgerService, cli
from tests.support.reports import assert_only_gained

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def store(database):
    with closing(open_store(database)) as store:
        store.prepare()
        yield store


def add(store, run, private=False):
    store.add_run(run, 1, private, b"terms", b"header \0\xff")
    return store.find(run).number


def test_key_runs_and_blocks_survive_reopening(database):
    with closing(open_store(database)) as store:
        key = store.prepare()
        ended, going = add(store, "ended"), add(store, "going")
        store.add_block(ended, 0, b"first", final_samples=None)
        store.add_block(going, 0, b"other", final_samples=None)
        store.add_block(ended, 1, b"last", final_samples=7)
    with closing(open_store(database)) as store:
        assert store.prepare().public == key.public
        assert store.header(ended) == b"header \0\xff"
        assert store.blocks(ended, 0, 10) == [b"first", b"last"]
        assert (store.blocks(ended, 0, 1), store.blocks(ended, 2, 1)) == ([b"first"], [])
        assert (store.find("ended").blocks, store.find("ended").samples) == (2, 7)
        assert [stored.run for stored in store.open_runs()] == ["going"]
        assert store.find("' OR 1=1 --") is None


def test_a_height_is_written_once_and_a_failed_write_leaves_nothing(store):
    run = add(store, "run")
    store.add_block(run, 0, b"first", final_samples=None)
    with pytest.raises(StorageFailure):
        store.add_block(run, 0, b"fork", final_samples=1)
    assert (store.blocks(run, 0, 10), store.find("run").blocks) == ([b"first"], None)
    store.add_block(run, 1, b"second", final_samples=None)


def test_runs_are_listed_newest_first_and_private_ones_on_request(store):
    for run in "abcd":
        add(store, run, private=run == "c")
    assert [stored.run for stored in store.newest(0, 9, private_too=False)] == list("dba")
    assert [stored.run for stored in store.newest(1, 2, private_too=True)] == list("cb")


def test_sqlite_asks_for_the_drive_s_own_cache_to_be_flushed(tmp_path):
    with closing(open_store(str(tmp_path / "ledger.db"))) as store:
        assert store._writer.execute("PRAGMA fullfsync").fetchone() == (1,)


def test_postgres_is_unhealthy_once_the_session_with_the_lock_is_gone(postgres):
    database = postgres.new_database()
    with closing(open_store(database)) as store:
        store.prepare()
        store.check()
        holder = "SELECT pg_terminate_backend({}, 10000)"
        postgres.execute(database, holder.format(store._writer.info.backend_pid))
        with pytest.raises(StorageFailure):
            store.check()


def test_postgres_is_told_to_notice_a_silent_ledger(postgres):
    # Over a socket file the values read as 0, so this asks who set them.
    query = "SELECT name FROM pg_settings WHERE name LIKE 'tcp%' AND source = 'session'"
    with closing(open_store(postgres.new_database())) as store:
        assert len(store._writer.execute(query).fetchall()) == 4


def test_a_later_schema_is_refused(store):
    store._write(("UPDATE ledger SET version = 4", ()))
    with pytest.raises(BadInput, match=r"later release \(schema 4\)"):
        store.prepare()


def test_a_second_ledger_process_is_refused(store, database, tmp_path):
    refusal = cli("ledger", "--db", database, "--port", 0, status=2, cwd=tmp_path)
    assert "another ledger is using" in refusal.stderr


def test_a_database_of_schema_1_opens_whole(database, tmp_path, request):
    if database.startswith("sqlite"):
        shutil.copy(SAMPLES / "schema-1.db", tmp_path / "ledger.db")
    else:
        dump = (SAMPLES / "schema-1.sql").read_text()
        request.getfixturevalue("postgres").execute(database, dump)
    stored = json.loads((SAMPLES / "report.json").read_bytes())
    with LedgerService(tmp_path, "--db", database) as ledger:
        unfinished, ended = ledger.rest.runs()
        assert (unfinished.state, unfinished.round, ended.run) == ("running", 2, stored["run"])
        report = verify(ledger.rest.transcript(bytes.fromhex(ended.run)))
        assert_only_gained(stored, report.model_dump(mode="json"))
        assert ledger.rest.status(bytes.fromhex(ended.run)).receipts == ()
    assert "database migrated" in ledger.log.read_text()


def test_a_database_of_schema_2_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "schema-2.db", tmp_path / "ledger.db")
    with LedgerService(tmp_path) as ledger:
        waiting, ended = ledger.rest.runs()
        assert (waiting.waiting_for, waiting.deadline is not None) == (("west",), True)
        report = fairdraw.verify(f"{ledger.url}/v1/runs/{ended.run}")
    assert (report.basis, len(report.signatures.agreed["attested"])) == ("attested", 3)


def test_a_database_of_schema_3_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "schema-3.db", tmp_path / "ledger.db")
    with LedgerService(tmp_path) as ledger:
        (listed,) = ledger.rest.runs()
        sealed = ledger.rest.status(bytes.fromhex(listed.run))
        assert (sealed.referee, sealed.committed, sealed.opened) == ("payer", 3, 1)
        # Its own round timeout, and the one that the commitments left unused.
        assert round((sealed.deadline - sealed.now).total_seconds() / 3600) == 2 * 48
        with pytest.raises(BadInput, match="removed run"):
            ledger.rest.create(Header.decode((SAMPLES / "schema-3-removed.json").read_bytes()))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("mysql://127.0.0.1/x", "--db must be"),
        ("postgresql://user:hunter2@[bad", "not a valid PostgreSQL URL"),
        ("postgresql://user:hunter2@/x?host={folder}", "cannot open the database"),
        ("notes.txt", "not a database"),
    ],
)
def test_a_bad_database_is_named_and_its_password_is_not(url, cause, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("These are somebody's notes.\n" * 20)
    arguments = ["--db", url.format(folder=tmp_path), "--port", 0]
    said = cli("ledger", *arguments, status=2, cwd=tmp_path).stderr
    assert cause in said
    assert "hunter2" not in said
    assert notes.read_text().count("notes") == 20
