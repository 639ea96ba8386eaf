"""`docker compose up`, by the manual's commands."""

import json
import re
import shutil
from decimal import Decimal

import pytest

from tests.engine.project import OWNER, documented, fetched, give_to_owner, told
from tests.engine.stand_ins import ROOT

PARTIES = {"player1": 1, "player2": 1, "player3": 1, "coalition": 11}


def test_up_tells_the_story_and_keeps_the_parties_apart(project):
    log = told(project, documented("docker compose up$"))
    report = json.loads(fetched(project, log, "allocation"))
    players = {player["name"]: player for player in report["players"]}
    assert (report["status"], report["protocol"]) == ("complete", "naive")
    assert 0 < report["violations"] <= 100
    assert {"author", "co1", "co2"} <= set(report["guarantee"]["covers"])
    author = players["author"]
    assert f"author, got {author['share']:.6g}. Its fair share is {author['exact']:.6g}." in log
    caught = dict(re.findall(r"(\w+) \((\d+)\)", re.search("Who withheld.*", log)[0]))
    assert caught == {name: str(p["withheld"]) for name, p in players.items() if p["withheld"]}
    assert len(fetched(project, log, "transcript").splitlines()) > report["rounds"]
    assert json.loads(fetched(project, log, "events"))["events"][0]["players"][0] == "author"
    page = re.search(r"The page: +(\S+)", log)[1]
    assert page == f"{project.evaluator}/#/runs/{report['run']}"
    assert "fairdraw" in project.get(page).text

    containers = project.inspect(*project.owned("ps --all"))
    assert len(containers) == 8
    assert {container["Config"]["User"] for container in containers} == {"10001:10001"}
    keys = project.secrets_seen_by(*PARTIES)
    assert list(map(len, keys)) == list(PARTIES.values())
    assert len(set().union(*keys)) == sum(PARTIES.values())
    for party in PARTIES:
        assert project.enter(f"docker wait {project.name}-{party}-1").strip() == "0"


def test_a_second_up_rebuilds_and_takes_any_terms_and_the_optimal_adversary(project):
    (project.checkout / "examples/pair-8.json").write_text('{"kind": "pair", "n": 4}')
    try:
        log = told(project, "PACE=0.01s " + documented("GAME=pair-8.json"))
    finally:
        shutil.copy(ROOT / "examples/pair-8.json", project.checkout / "examples")
        give_to_owner(project.checkout)
    report = json.loads(fetched(project, log, "allocation"))
    assert (report["protocol"], report["samples"], len(report["players"])) == ("seq", 10, 4)
    assert "p4 will attack p2, as the adversary optimal" in log
    assert [player["absent"] for player in report["players"]] == [0] * 4
    assert project.enter(f"docker wait {project.name}-coalition-1").strip() == "0"


def test_a_private_folder_gives_the_game_and_the_adversary_and_gets_the_results(project):
    mine = project.folder / "mine"
    mine.mkdir()
    shutil.copy(ROOT / "examples/plant.csv", mine / "towns.csv")
    shutil.copy(ROOT / "examples/own_adversary.py", mine / "mine.py")
    give_to_owner(mine)
    stranger = project.enter(f"FOLDER={mine} docker compose run --rm cli list", status=2)
    assert 'export OWNER="$(id -u):$(id -g)"' in stranger

    project.assign(documented("export FOLDER"))
    log = told(project, documented("GAME=towns.csv"))
    project.enter(documented("docker compose run --rm cli verify"))
    report = json.loads((mine / "result/report.json").read_text())
    assert report == json.loads((mine / "checked/report.json").read_text())
    assert report == json.loads(fetched(project, log, "allocation"))
    assert sum(Decimal(player["payout"]) for player in report["players"]) == 900
    assert report["violations"] > 0
    assert {path.stat().st_uid for path in mine.rglob("*")} == {OWNER}


def test_a_private_run_of_a_data_game_takes_the_options_of_create(project):
    folder = project.folder / "rows"
    (folder / "owners").mkdir(parents=True)
    for first, name in enumerate(["test", "owners/a", "owners/b", "owners/c"]):
        rows = [f"{x},{2 * x + x % 3}" for x in range(first, 40, 4)]
        (folder / f"{name}.csv").write_text("\n".join(["x,y", *rows]))
    give_to_owner(folder)
    project.assign(documented("export OWNER"))
    options = "--test test.csv --target y --model ridge --within 3% --private --label 'Q 3'"
    log = told(project, f'FOLDER={folder} GAME=owners OPTIONS="{options}" docker compose up')
    header, *blocks = map(json.loads, fetched(project, log, "transcript").splitlines())
    assert (header["game"]["kind"], header["terms"]["parameters"]["private"]) == ("data", True)
    assert "Q 3" in json.dumps(header["terms"])
    assert blocks[-1]["kind"] == "close"
    for party in PARTIES:
        assert project.enter(f"docker wait {project.name}-{party}-1").strip() == "0"


@pytest.mark.parametrize(
    ("variables", "advice"),
    [("PROTOCOL=seq ADVERSARY=shift", "--protocol naive"), ("GAME=data_valuation.json", "--range")],
)
def test_what_cannot_work_is_refused_before_a_run_is_created(project, variables, advice):
    project.enter(documented("docker compose up --wait"))
    runs = project.get(f"{project.ledger}/v1/runs").json()["runs"]
    log = project.enter(f"{variables} docker compose up", status=1)
    assert advice in log
    assert "Traceback" not in log
    assert len(project.get(f"{project.ledger}/v1/runs").json()["runs"]) == len(runs)
