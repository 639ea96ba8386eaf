"""Each release's player and ledger, taken from git history, play with today's."""

import functools
import json
import os
import subprocess
from contextlib import ExitStack

import numpy as np
import pytest

import fairdraw
from fairdraw_player.storage.keyfile import create_key
from tests.support.memory import EXAMPLES
from tests.support.network import PATIENCE, LedgerService, NetworkRun, cli, started
from tests.support.reports import assert_only_gained

FIRST, SECOND = "f3b096e", "7f21c3a"


@pytest.fixture(scope="module")
def environment_of(tmp_path_factory):
    """Gives the environment in which `python -m fairdraw` is a release."""

    @functools.cache
    def environment(release):
        if release == FIRST and np.lib.NumpyVersion(np.__version__) < "2.2.0":
            pytest.skip("the first release needs NumPy 2.2")
        folder = tmp_path_factory.mktemp("released")
        try:
            git = ["git", "-C", EXAMPLES.parent, "archive", release]
            archive = subprocess.run(git, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            pytest.skip(f"this checkout has no git history with commit {release}")
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        roots = [str(folder / root) for root in (".", "common", "player", "server", "lab")]
        return os.environ | {"PYTHONPATH": os.pathsep.join(roots)}

    return environment


@pytest.mark.parametrize(
    ("release", "old_ledger", "protocol", "format_2"),
    [
        (FIRST, True, "naive", ()),
        (FIRST, False, "seq", ()),
        (FIRST, True, "seeded", ()),
        (SECOND, True, "seq", ("--label", "Third quarter")),
        (SECOND, False, "seeded", ("--negative", "zero")),
    ],
)
def test_old_and_new_play_one_run(
    environment_of, tmp_path, release, old_ledger, protocol, format_2
):
    released = environment_of(release)
    game = EXAMPLES / "channels.csv"
    versions = {"search": released, "social": os.environ, "email": released}
    for name in versions:
        fairdraw.keygen(name, tmp_path / f"{name}.key")
    with ExitStack() as stack:
        ledger = LedgerService(tmp_path).start(env=released if old_ledger else None)
        stack.callback(ledger.kill)
        # Each version's terms go to the other's ledger.
        invitation = cli(
            *("create", game, "--roster", ".", "--ledger", ledger.url, "--pot", "100.00"),
            *("--protocol", protocol, "--samples", 40, "--batch", 1 if protocol == "seeded" else 9),
            *("--round-timeout", PATIENCE, *format_2),
            cwd=tmp_path,
            env=None if old_ledger else released,
        ).stdout.strip()
        players = [
            stack.enter_context(
                started(
                    *("play", invitation, "--key", f"{name}.key", "--yes", "--out", name),
                    cwd=tmp_path,
                    env=version,
                )
            )
            for name, version in versions.items()
        ]
        for player in players:
            told = player.communicate(timeout=PATIENCE)[1]
            assert player.returncode == 0, told
        lines = (tmp_path / "social/transcript.jsonl").read_bytes().splitlines()
        for start in (0, 1, 3, len(lines)):  # As an evaluator follows it.
            assert list(ledger.rest.lines(bytes.fromhex(invitation[-64:]), start)) == lines[start:]

    old, new = tmp_path / "search", tmp_path / "social"
    assert (old / "transcript.jsonl").read_bytes() == (new / "transcript.jsonl").read_bytes()
    then, now = (json.loads((one / "report.json").read_bytes()) for one in (old, new))
    # The second release said to pay on margins as wide as these, which nobody had asked for.
    then.pop("verdict", None)
    assert_only_gained(then, now)
    assert fairdraw.verify(old, run=invitation).samples == 40


@pytest.mark.parametrize(("release", "reads"), [(FIRST, "format"), (SECOND, "formats 1 and 2")])
def test_a_release_refuses_format_3_clearly(environment_of, ledger, tmp_path, trio, release, reads):
    keys = [create_key(tmp_path / f"{name}.key") for name in trio.players]
    run = NetworkRun(ledger, trio, keys=keys, protocol="binding", within="0.1")
    released = {"cwd": tmp_path, "env": environment_of(release)}
    refusals = [cli("play", run.invitation, "--key", "p1.key", "--yes", status=3, **released)]
    assert run.status.round == 0
    (tmp_path / "transcript.jsonl").write_bytes(run.play().transcript)
    refusals.append(cli("verify", "transcript.jsonl", status=3, **released))
    for refusal in refusals:
        assert "terms.format" in refusal.stderr
        assert reads in refusal.stderr
