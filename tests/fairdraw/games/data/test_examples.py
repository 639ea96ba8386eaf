"""The two examples of the manual's page on costly games, from the command line."""

import json
import runpy
import shutil
import subprocess
import sys
from decimal import Decimal

import pandas as pd
import pytest

from tests.support.memory import EXAMPLES
from tests.support.network import cli

RIDGE = ["--test", "test.csv", "--target", "diagnosis", "--model", "ridge"]


@pytest.fixture(scope="module")
def clinics(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clinics")
    subprocess.run([sys.executable, EXAMPLES / "consortium.py", folder], check=True)
    return folder


def test_the_clinics_settle_and_the_one_with_wrong_labels_gets_nothing(clinics):
    terms = ["--pot", "250000.00", "--within", "5000.00", "--negative", "zero", "--out", "out"]
    report = json.loads(cli("run", "data", *RIDGE, *terms, "--json", cwd=clinics).stdout)
    payouts = {player["name"]: Decimal(player["payout"]) for player in report["players"]}
    assert report["guaranteed"] == "all"
    assert sum(payouts.values()) == 250_000
    assert [name for name in payouts if not payouts[name]] == ["clinic-07"]

    files = ["--game", "copy", "--test", "test.csv"]
    shutil.copytree(clinics / "data", clinics / "copy")
    assert json.loads(cli("verify", "out", *files, "--json", cwd=clinics).stdout) == report
    changed = clinics / "copy/clinic-03.csv"
    pd.read_csv(changed)[1:].to_csv(changed, index=False)
    assert "clinic-03.csv are not" in cli("verify", "out", *files, cwd=clinics, status=2).stderr


def test_a_few_clinics_have_exact_values_and_can_be_attacked(clinics):
    shutil.copytree(clinics / "data", clinics / "few", ignore=shutil.ignore_patterns("*-[12]?.*"))
    facts = json.loads(cli("game", "few", *RIDGE, "--json", cwd=clinics).stdout)
    values = {player["name"]: player["shapley"] for player in facts["players"]}
    assert sum(values.values()) == pytest.approx(facts["total"])
    assert min(values, key=values.get) == "clinic-07"

    attack = ["--adversary", "greedy", "--victim", "clinic-01", "--attack-budget", "2"]
    terms = ["--range", "2", "--samples", "20", "--json"]
    report = json.loads(cli("run", "few", *RIDGE, *attack, *terms, cwd=clinics).stdout)
    assert report["violations"] == 2


def test_the_carriers_cost_is_the_solvers_and_lies_in_the_manuals_range():
    carriers = runpy.run_path(str(EXAMPLES / "carriers.py"))
    distances = abs(carriers["CUSTOMERS"] - carriers["DEPOTS"][:, None]).sum(axis=2)
    alone = (distances * carriers["LOADS"]).sum(axis=1)
    assert [carriers["cost"]({name}) for name in carriers["CARRIERS"]] == alone.tolist()
    assert alone.sum() == 16609

    game = [EXAMPLES / "carriers.json", "--utility", f"{EXAMPLES / 'carriers.py'}:cost"]
    ran = cli("run", *game, "--worth", "0:16609", "--evaluations", "400", "--json")
    report = json.loads(ran.stdout)
    assert (report["sense"], report["total"], report["guaranteed"]) == ("cost", 6423, "all")
