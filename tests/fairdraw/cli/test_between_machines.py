"""keygen, create, list, show, play and attack: each party in a folder of its own."""

import json
import os
from contextlib import ExitStack

import pytest

import fairdraw
from tests.support.memory import EXAMPLES
from tests.support.network import PATIENCE, cli, started

CHANNELS = EXAMPLES / "channels.csv"
PARTIES = fairdraw.load_game(CHANNELS).players


@pytest.fixture
def roster(tmp_path):
    for name in PARTIES:
        (tmp_path / name).mkdir()
    return [fairdraw.keygen(name, tmp_path / name / "own.key") for name in PARTIES]


@pytest.fixture
def create(ledger, roster):
    def create(**options):
        chosen = fairdraw.Options(round_timeout=PATIENCE, **options)
        game = fairdraw.load_game(CHANNELS)
        return fairdraw.create(game, roster, chosen, ledger=ledger.url, token=ledger.token)

    return create


def all_end_with(statuses, commands):
    """`commands` maps a folder to what is run in it. They run side by side."""
    with ExitStack() as stack:
        running = [
            stack.enter_context(started(*commands[folder], cwd=folder)) for folder in commands
        ]
        outputs = [process.communicate(timeout=PATIENCE) for process in running]
        assert [process.returncode for process in running] == statuses, outputs
    return outputs


def test_a_key_is_private_and_never_overwritten(tmp_path):
    line = cli("keygen", "R&D Malmö", cwd=tmp_path).stdout
    key = tmp_path / "R-D-Malmö.key"
    secret = key.read_text()
    assert (line.count("\n"), line.endswith(" R&D Malmö\n")) == (1, True)
    assert key.stat().st_mode & 0o777 == 0o600
    assert "never overwritten" in cli("keygen", "R&D Malmö", cwd=tmp_path, status=2).stderr
    assert key.read_text() == secret


def test_a_private_run_with_a_cheater(ledger, roster, tmp_path):
    (tmp_path / "keys.txt").write_text("\r\n".join(f"> {line}" for line in roster), "utf-16")
    operator = os.environ | {"FAIRDRAW_LEDGER": ledger.url, "FAIRDRAW_TOKEN": ledger.token}
    terms = ["--protocol", "seeded", "--pot", "500.00", "--private"]
    created = cli("create", CHANNELS, "--roster", tmp_path / "keys.txt", *terms, env=operator)
    invitation = created.stdout.strip()
    assert invitation[-64:] in cli("list", env=operator).stdout
    assert "private" in cli("show", invitation, status=2).stderr
    own_key = ["--key", tmp_path / PARTIES[0] / "own.key"]
    assert f"Waiting for: {', '.join(PARTIES)}" in cli("show", invitation, *own_key).stdout

    play = ["play", invitation, "--key", "own.key", "--yes", "--game", CHANNELS, "--json"]
    attack = ["attack", invitation, "--key", ".", "--adversary", "garbage", "--victim", PARTIES[0]]
    commands = dict(zip((tmp_path / name for name in PARTIES), [play, play, attack], strict=True))
    (first, told), (second, _), _ = all_end_with([0, 0, 0], commands)
    assert first == second == cli("verify", invitation, *own_key, "--json").stdout
    assert (json.loads(first)["violations"], f"You are {PARTIES[0]}: share" in told) == (1, True)
    copies = [path.read_bytes() for path in tmp_path.glob("*/run-*/transcript.jsonl")]
    assert copies == [b"".join(ledger.rest.transcript(bytes.fromhex(invitation[-64:])))] * 2


def test_a_player_sees_the_terms_and_may_decline(create, ledger, tmp_path):
    invitation, home = create(pot="77.00"), tmp_path / PARTIES[0]
    declined = cli("play", invitation, "--key", "own.key", input="n\n", status=1, cwd=home)
    for shown in ("pot 77.00", "epsilon 1/10", f"{PARTIES[0]} (you)", "Nothing was signed"):
        assert shown in declined.stderr
    assert "--yes" in cli("play", invitation, "--key", "own.key", status=2, cwd=home).stderr
    other_game = ["--yes", "--game", EXAMPLES / "pair-8.json"]
    refused = cli("play", invitation, "--key", "own.key", *other_game, status=2, cwd=home)
    assert "is not yours" in refused.stderr
    assert ledger.rest.status(bytes.fromhex(invitation[-64:])).joined == ()


def test_a_second_run_of_a_game_needs_consent(create, tmp_path):
    def play_all(invitation, *flags):
        command = ["play", invitation, "--key", "own.key", "--yes", *flags]
        all_end_with([0, 0, 0], {tmp_path / name: command for name in PARTIES})

    first, second = create(protocol="seeded"), create(protocol="seeded")
    play_all(first)
    refused = cli("play", second, "--key", "own.key", "--yes", status=2, cwd=tmp_path / PARTIES[0])
    assert first[-64:] in refused.stderr
    play_all(second, "--allow-rerun")


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda lines: lines[:2], f"no key for {PARTIES[2]}"),
        (lambda lines: [*lines, "hello"], "roster line 4: expected the line"),
        (lambda lines: [*lines[:2], lines[0].split()[0] + " " + PARTIES[2]], "also the key of"),
        (lambda lines: [*lines, f"fairdraw1-private:{'1' * 64}"], "this is a private key"),
        (lambda lines: [f"fairdraw1:{'0' * 64} {PARTIES[0]}", *lines[1:]], "small order"),
    ],
)
def test_a_bad_roster_is_refused(edit, cause, create, roster):
    roster[:] = edit(roster)
    with pytest.raises(fairdraw.BadInput, match=cause):
        create()
