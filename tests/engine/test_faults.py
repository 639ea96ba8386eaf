"""Networks that part and ledgers that die, across containers."""

import signal

import pytest

from tests.engine.project import documented
from tests.support.network import SCALE, until

ROUND_SECONDS = 8 * SCALE


def open_seats(project, options):
    project.assign(documented("export OWNER"))
    project.enter(documented("docker compose up --wait"))
    project.assign(f"INVITATION=$(docker compose run --rm -T create {options})")
    return lambda: project.get(project.variables["INVITATION"]).json()


def container(project, player):
    return f"{project.name}-{player.replace(' ', '-')}"


def play(project, player):
    run = f"docker compose run --rm -T --name {container(project, player)} play"
    return project.start(f"SEAT={player.replace(' ', '-')} {run}")


def test_a_player_cut_off_after_committing_is_charged_only_if_it_stays_away(project):
    terms = f"--protocol seeded --delta 1e-8 --round-timeout {ROUND_SECONDS} --patience 1"
    status = open_seats(project, f"runway.json {terms}")
    returns, stays_away, undisturbed, last = status()["players"]
    network = f"{project.name}_default"
    # The last to commit is frozen, which holds the round open while the others are cut off.
    key = f"docker/seats/latest/{last}/player.key"
    frozen = project.start(f'exec fairdraw play "$INVITATION" --key {key} --yes')
    players = {seat: play(project, seat) for seat in (returns, stays_away)}
    until(lambda: status()["waiting_for"] == [undisturbed])
    frozen.send(signal.SIGSTOP)
    players[undisturbed] = play(project, undisturbed)
    until(lambda: (now := status())["phase"] == "commit" and now["waiting_for"] == [last])
    for seat in (stays_away, returns):
        project.enter(f"docker network disconnect {network} {container(project, seat)}")
    frozen.send(signal.SIGCONT)
    until(lambda: (now := status())["phase"] == "open" and last not in now["waiting_for"])
    players[returns].wait_for("No connection to the ledger")
    assert returns in status()["waiting_for"]
    project.enter(f"docker network connect {network} {container(project, returns)}")

    for player in (players[returns], players[undisturbed], frozen):
        player.finish()
    project.enter(f"docker rm --force {container(project, stays_away)}")
    report = project.allocation()
    charged = {p["name"]: p["withheld"] for p in report["players"] if p["withheld"] + p["absent"]}
    assert charged == {stays_away: 1}
    assert set(report["guarantee"]["covers"]) == {returns, undisturbed, last}
    for player in report["players"]:
        if player["name"] != stays_away:
            # The runway is a cost.
            assert player["share"] <= (1 + player["epsilon"]) * player["exact"]
            assert player["epsilon"] <= 0.1


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_ledger_killed_in_mid_run_loses_no_block(project, database):
    if database == "postgres":
        project.assign(documented("export DB"))
    status = open_seats(
        project, f"estate.json --samples 150 --batch 1 --round-timeout {60 * SCALE}"
    )
    players = {seat: play(project, seat) for seat in status()["players"]}
    until(lambda: status()["round"] >= 10)
    seen = project.get(project.variables["INVITATION"] + "/transcript").text
    project.enter(f"docker kill {project.name}-ledger-1")
    for player in players.values():
        player.wait_for("No connection to the ledger")
    project.enter(f"docker start {project.name}-ledger-1")

    for player in players.values():
        player.finish()
    transcript = project.get(project.variables["INVITATION"] + "/transcript").text
    assert transcript.startswith(seen)
    assert len(seen) < len(transcript)
    for seat in players:
        own = project.checkout / f"docker/seats/latest/{seat}/out/transcript.jsonl"
        assert own.read_text() == transcript
    report = project.allocation()
    assert (report["status"], report["samples"], report["violations"]) == ("complete", 150, 0)

    running = project.owned("ps")
    assert len(running) >= (3 if database == "postgres" else 2)
    users = project.enter(" && ".join(f"docker top {one} -o uid,pid" for one in running))
    assert "0" not in [line.split()[0] for line in users.splitlines()]
    if database == "postgres":
        dump = project.enter("docker compose exec postgres pg_dump --username fairdraw")
        assert report["run"] in dump
        project.enter("docker compose stop postgres")
