"""Open seats, taken from containers and from the host, by the manual's commands."""

import json

from tests.engine.project import OWNER, documented


def test_a_container_the_host_and_a_coalition_play_one_run(project):
    project.assign(documented("export OWNER"))
    project.enter(documented("docker compose up --wait"))
    hints = project.assign(documented("INVITATION="))
    assert "SEAT=p2 docker compose run --rm play" in hints
    assert (
        project.variables["INVITATION"] == f"{project.ledger}/v1/runs/{project.newest_run()['run']}"
    )

    seats = project.checkout / "docker/seats/latest"
    own, coalition = project.secrets_seen_by("SEAT=p1 play", "attack")
    assert own == {(seats / "p1/player.key").read_text().strip()}
    assert coalition == {key.read_text().strip() for key in seats.glob("coalition/*.key")}
    assert len(coalition) == 6
    assert "latest/p9" in project.enter("SEAT=p9 docker compose run --rm play", status=1)

    lines = ["SEAT=p1", "fairdraw play", "docker compose run --rm -T attack"]
    for client in [project.start(documented(line)) for line in lines]:
        client.finish()
    report = project.allocation()
    assert (report["status"], report["samples"], report["violations"]) == ("complete", 200, 10)
    assert [player["absent"] for player in report["players"]] == [0] * 8
    assert json.loads((seats / "p1/out/report.json").read_text()) == report
    assert {path.stat().st_uid for path in (seats / "p1").rglob("*")} == {OWNER}
    transcript = project.enter(documented("curl"))
    assert (seats / "p1/out/transcript.jsonl").read_text() == transcript
    assert report["run"] in project.enter(documented("docker compose run --rm cli list"))

    project.assign(documented("export FAIRDRAW_TOKEN"))
    keys = [f"fairdraw keygen {name}" for name in ("first", "second", "third")]
    create = f"fairdraw create {project.checkout}/examples/estate.json --roster ."
    project.enter(" && ".join(["cd", *keys, f"{create} --ledger {project.ledger}"]))
    assert project.newest_run()["players"] == ["first", "second", "third"]
