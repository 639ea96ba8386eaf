"""The image, which holds none of our tools: every command, and settlements of predictions."""

import json
from decimal import Decimal

import pytest

from tests.engine.project import documented, fetched, give_to_owner, told
from tests.engine.stand_ins import ROOT

TEAMS = {"north": 1, "south": -2, "east": 3, "west": -1}


@pytest.fixture
def forecasts(project, tmp_path):
    """A folder in which each team misses every outcome by an amount of its own."""
    (tmp_path / "teams").mkdir()
    for name, miss in {"outcomes": 0, **{f"teams/{n}": m for n, m in TEAMS.items()}}.items():
        rows = [f"{day},{10 * day + miss * (1 + day % 3)}" for day in range(30)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["day,value", *rows]))
    give_to_owner(tmp_path)
    project.assign(documented("export OWNER"))
    project.assign(f"export FOLDER={tmp_path}")


def test_every_command_runs_in_the_image(project):
    run = "docker compose run --rm --no-deps -T --workdir /tmp --entrypoint sh cli"
    output = project.enter(f"{run} <{ROOT}/tests/support/every_command.sh")
    assert output.endswith("Every command ran.\n")
    assert "Traceback" not in output


@pytest.mark.usefixtures("forecasts")
def test_up_settles_sealed_predictions(project):
    log = told(project, documented("GAME=teams"))
    report = json.loads(fetched(project, log, "allocation"))
    assert (report["protocol"], report["verdict"]["pay"]) == ("binding", True)
    assert sum(Decimal(player["payout"]) for player in report["players"]) == 900


@pytest.mark.usefixtures("forecasts")
def test_parties_settle_in_visits_and_are_never_there_together(project, tmp_path):
    for team in ("east", "west"):
        (tmp_path / f"teams/{team}.csv").unlink()
    project.enter(documented("docker compose up --wait"))
    project.enter(documented("docker compose run --rm -T create teams"))
    north = documented("SEAT=north")
    south = north.replace("north", "south")
    # The last to commit opens on the same visit.
    for visit in (north, south, north):
        project.enter(visit, status=4)
    project.enter(documented("docker compose run --rm -T attest"))
    for visit in (north, south):
        assert "you can pay" in project.enter(visit)
    assert len(project.allocation()["players"]) == 2
