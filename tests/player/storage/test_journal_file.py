"""The journal is one file, which is whole after any crash or says that it is not."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import BadInput
from fairdraw_player.party import Party
from fairdraw_player.storage import records
from fairdraw_player.storage.disk_journal import open_journal
from tests.support.memory import MemoryRun, example, make_header

SAMPLES = Path(__file__).parent / "samples"
GAME = example("channels.csv")


def new_run():
    """The run in the samples `killed.journal` and `format-2.journal`."""
    return MemoryRun(GAME, samples=4, batch=2)


RUN = new_run()


def opened(path, run=RUN.terms.run):
    return open_journal(path, run, RUN.keys[0].public)


@contextmanager
def playing(path):
    run = new_run()
    with opened(path) as journal:
        journal.join(run.terms.game, run.header.encode())
        run.parties = [Party(run.terms, run.keys[:1], journal), Party(run.terms, run.keys[1:])]
        yield run, journal


def memory_of(path):
    with opened(path) as journal:
        return journal.header(), list(journal.blocks()), [journal.sent(n) for n in range(5)]


def test_a_player_killed_at_any_byte_keeps_all_that_it_sent(tmp_path, monkeypatch):
    path, moved, crashes, told = tmp_path / "journal", tmp_path / "moved", [], {}
    write_all = records.write_all

    def write_slowly(file, data):
        # The mark is a few bytes in the first sector, and so is written in one step.
        step = 37 if file.tell() > 30 else len(data)
        for start in range(0, len(data), step):
            write_all(file, data[start : start + step])
            crashes.append((path.read_bytes(), dict(told)))

    with monkeypatch.context() as patch:
        patch.setattr(records, "write_all", write_slowly)
        with playing(path) as (run, journal):
            while not run.machine.closed:
                height = run.machine.height
                run.parties[0].posts()
                told[height] = journal.sent(height)
                run.step()
                assert list(tmp_path.iterdir()) == [path]
    assert len(crashes) > 100
    for content, sent in crashes:
        moved.write_bytes(content)
        with opened(moved) as journal:
            assert {height: journal.sent(height) for height in sent} == sent
            blocks = list(journal.blocks())
            assert blocks == run.lines[1 : len(blocks) + 1]
            assert len(blocks) >= max(sent, default=0)
            journal.keep_block(len(blocks), b"next")
        assert memory_of(moved)[1] == [*blocks, b"next"]


def test_an_entry_is_flushed_before_it_is_sent_and_once_a_round(tmp_path, monkeypatch):
    path, flushed = tmp_path / "journal", []
    with playing(path) as (run, _):
        run.step()
        monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.append(path.read_bytes()))
        for rounds in (1, 2, 3):
            (post,) = run.parties[0].posts()
            assert post.entry.encode() in flushed[-1]
            run.step()
            assert len(flushed) == rounds
    # A power cut can lose the newest mark, and leave rubbish where blocks were being written.
    path.write_bytes(flushed[2] + bytes(300))
    assert memory_of(path)[2][3][0].entry == post.entry


def test_damage_is_never_taken_for_a_crash(tmp_path):
    whole, path = (SAMPLES / "format-2.journal").read_bytes(), tmp_path / "journal"
    for place in [*range(1, 80), *range(80, len(whole), 23), len(whole) - 1]:
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            path.write_bytes(content)
            with pytest.raises(BadInput, match="damaged" if place > 18 else "journal"):
                memory_of(path)
            assert path.read_bytes() == content


def test_a_later_format_is_named(tmp_path):
    path = tmp_path / "journal"
    path.write_bytes((SAMPLES / "format-2.journal").read_bytes().replace(b" 2\n", b" 3\n", 1))
    with pytest.raises(BadInput, match="later release"):
        memory_of(path)


@pytest.mark.parametrize("name", ["killed.journal", "format-2.journal"])
def test_a_journal_of_each_format_that_was_killed_resumes_as_one_file(tmp_path, name):
    for file in SAMPLES.glob(f"{name}*"):
        shutil.copy(file, tmp_path)
    header, blocks, sent = memory_of(tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == [name]
    assert (header, len(blocks)) == (RUN.lines[0], 2)
    assert [bool(one) for one in sent] == [False, True, True, False, False]
    assert sent[2][0].entry.payload == sent[1][0].secret
    with opened((tmp_path / name).rename(tmp_path / "moved")) as journal:
        (post,) = Party(RUN.terms, RUN.keys[:1], journal).posts()
    assert post.entry == sent[2][0].entry


def test_a_format_1_journal_without_its_wal_is_refused_until_it_is_back(tmp_path):
    path = Path(shutil.copy(SAMPLES / "killed.journal", tmp_path))
    for _ in range(2):
        with pytest.raises(BadInput, match=r"incomplete without the file killed\.journal-wal"):
            memory_of(path)
    shutil.copy(SAMPLES / "killed.journal-wal", tmp_path)
    assert memory_of(path)[0] == RUN.lines[0]


def test_a_wal_without_its_journal_starts_no_new_one(tmp_path):
    shutil.copy(SAMPLES / "killed.journal-wal", tmp_path)
    with pytest.raises(BadInput, match="is missing"):
        memory_of(tmp_path / "killed.journal")


def test_a_format_1_journal_in_use_is_not_converted(tmp_path):
    path = Path(shutil.copy(SAMPLES / "search.journal", tmp_path))
    hold = (
        "import sqlite3, sys; database = sqlite3.connect(sys.argv[1]); database.executescript("
        "'PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT'); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(BadInput, match="in use"):
            memory_of(path)
        holder.communicate(b"\n")
    with closing(sqlite3.connect(path)) as database:
        (line,) = database.execute("SELECT header FROM runs").fetchone()
    terms = Header.decode(line).terms
    with opened(path) as journal:
        assert journal.earlier_runs(terms) == [terms]
    assert path.stat().st_mode & 0o077 == 0


def test_earlier_runs_are_those_among_the_same_keys(tmp_path):
    path, ledger = tmp_path / "journal", RUN.ledger_key.public
    strangers = [RUN.keys[0], *MemoryRun(GAME, seed=1, samples=1).keys[1:]]
    first, unrelated, reordered, this = headers = [
        make_header(GAME, keys, ledger, samples=samples)
        for samples, keys in enumerate([RUN.keys, strangers, RUN.keys[::-1], RUN.keys], 1)
    ]
    for header in headers:
        with opened(path, header.terms.run) as journal:
            journal.join(header.terms.game, header.encode())
    with opened(path, this.terms.run) as journal:
        assert journal.earlier_runs(this.terms) == [first.terms, reordered.terms]
        assert journal.earlier_runs(unrelated.terms) == [unrelated.terms]


def test_two_runs_share_a_journal_but_one_run_has_one_writer(tmp_path):
    path, other = tmp_path / "journal", bytes(32)
    with playing(path) as (run, _), opened(path, other) as second:
        while not run.machine.closed:
            second.keep_block(run.machine.height, b"other")
            run.step()
    assert memory_of(path)[1] == run.lines[1:]
    with opened(path, other) as first:
        assert list(first.blocks()) == [b"other"] * len(run.lines[1:])
        with pytest.raises(BadInput, match="in use"), opened(path, other) as second:  # noqa: PT012
            first.keep_block(20, b"first")
            second.keep_block(20, b"second")
