"""A real `fairdraw play` process, killed and restarted against a ledger that the test controls."""

import json
import shutil
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from fairdraw_common.api.websocket import Welcome
from fairdraw_common.errors import BadInput
from fairdraw_player.party import Party
from fairdraw_player.storage.disk_journal import open_journal
from tests.support.memory import MemoryRun, example
from tests.support.network import PATIENCE, cli, started
from tests.support.puppet import puppet_ledger, save_key
from tests.support.reports import assert_only_gained

SAMPLES = Path(__file__).parent / "samples"


class Scene:
    """`search` is a real process. The other two players and the ledger are in memory."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.run = MemoryRun(example("channels.csv"), samples=200, batch=200)
        self.run.parties = [Party(self.run.terms, self.run.keys[1:])]
        self.run.step()
        self.ledger = stack.enter_context(puppet_ledger(self.run.header))
        key = save_key(self.run.keys[0], folder / "search.key")
        self.command = ["play", self.ledger.invitation, "--key", key, "--yes", "--out", folder]

    def start(self):
        self.player = self.stack.enter_context(started(*self.command, "--json"))
        return self.ledger.next_caller()

    def kill(self):
        self.player.kill()
        self.player.wait()

    def close_round(self, caller, post=None):
        self.run.step(lambda run, entries: post and entries.update({0: post.entry}))
        caller.socket.send(self.run.lines[-1], text=True)

    def ends_with(self, status):
        output, errors = self.player.communicate(timeout=PATIENCE)
        assert self.player.returncode == status, errors
        assert "Traceback" not in errors
        return output, errors


@pytest.fixture
def scene(tmp_path):
    with ExitStack() as stack:
        yield Scene(tmp_path, stack)


def test_killed_at_any_point_it_sends_the_same_bytes_and_opens(scene):
    commitment = scene.start().welcome(scene.run.lines).post()
    assert "in use by another player" in cli(*scene.command, status=2).stderr
    scene.kill()

    caller = scene.start().welcome(scene.run.lines)
    assert caller.post() == commitment
    scene.kill()
    scene.run.step(lambda run, entries: entries.update({0: commitment.entry}))

    caller = scene.start().welcome(scene.run.lines)
    opening = caller.post()
    caller.socket.close()  # It comes back by itself.
    caller = scene.ledger.next_caller().welcome(scene.run.lines)
    assert caller.post() == opening
    scene.close_round(caller, opening)
    scene.close_round(caller)

    report = json.loads(scene.ends_with(0)[0])
    assert (report["status"], report["violations"]) == ("complete", 0)
    assert (scene.folder / "transcript.jsonl").read_bytes() == scene.run.transcript
    assert (scene.folder / "search.journal").stat().st_mode & 0o077 == 0


def test_other_commitments_after_a_restart_get_no_second_opening(scene):
    caller = scene.start().welcome(scene.run.lines)
    commitment = caller.post()
    rewritten = scene.run.sign({0: commitment.entry})
    scene.close_round(caller, commitment)
    opening = caller.post()
    scene.kill()

    caller = scene.start()
    caller.send(Welcome(height=1))
    caller.send(rewritten)
    assert "two different blocks at height 1" in scene.ends_with(3)[1]
    assert all(post == opening for post in caller.remaining_posts())

    (evidence,) = scene.folder.glob("evidence-*")
    verdict = cli("verify", evidence, "--run", scene.ledger.invitation, status=3).stdout
    assert "The evidence is proof" in verdict


def test_a_key_that_lost_its_journal_does_not_rejoin(scene):
    caller = scene.start().welcome(scene.run.lines)
    scene.close_round(caller, caller.post())
    scene.kill()
    for file in scene.folder.glob("search.journal*"):
        file.unlink()

    caller = scene.start().welcome(scene.run.lines)
    assert "this journal has no record of it" in scene.ends_with(2)[1]
    assert caller.remaining_posts() == []


def test_a_censored_player_fails_and_is_told(scene):
    caller = scene.start().welcome(scene.run.lines)
    while not scene.run.machine.closed:
        scene.close_round(caller)
    output, errors = scene.ends_with(1)
    assert json.loads(output)["status"] == "complete"
    assert "does not cover you" in errors


def test_terms_that_are_not_those_of_the_invitation_are_refused(tmp_path):
    run = MemoryRun(example("channels.csv"), samples=10)
    with puppet_ledger(run.header, run=bytes(32)) as ledger:
        key = save_key(run.keys[0], tmp_path / "search.key")
        done = cli("play", ledger.invitation, "--key", key, "--yes", "--out", tmp_path, status=3)
    assert "not those of this run id" in done.stderr


def test_a_format_1_journal_and_key_still_give_their_run(tmp_path):
    """The run in it is closed, so no ledger is called."""
    for name in ("search.key", "search.journal"):
        shutil.copy(SAMPLES / name, tmp_path)
    (tmp_path / "search.key").chmod(0o600)
    expected = json.loads((SAMPLES / "report.json").read_text())
    with puppet_ledger(None, run=bytes.fromhex(expected["run"])) as ledger:
        done = cli("play", ledger.invitation, "--key", "search.key", "--json", cwd=tmp_path)
    assert_only_gained(expected["players"], json.loads(done.stdout)["players"])


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "from a later release"),
        ("PRAGMA application_id = 7", "not a fairdraw journal"),
    ],
)
def test_a_journal_that_is_not_ours_is_left_alone(tmp_path, statement, message):
    path = shutil.copy(SAMPLES / "search.journal", tmp_path / "other")
    with closing(sqlite3.connect(path)) as database:
        database.execute(statement)
    before = path.read_bytes()
    with pytest.raises(BadInput, match=message), open_journal(path, bytes(32), "key"):
        pass
    assert path.read_bytes() == before
