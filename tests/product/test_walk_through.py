"""The walk-through and the tricks, on the hospitals of examples/."""

import json
import re
import subprocess
import sys

import pytest

from tests.support.manual import ROOT, blocks
from tests.support.network import PATIENCE

PAGE = (ROOT / "docs/walkthrough.md").read_text("utf-8")


@pytest.mark.timeout(10 * PATIENCE)
def test_the_walk_through(reader):
    printed = reader.follow("docs/walkthrough.md")
    # The referee, each of the six hospitals and the auditor see the same verdict.
    for line in blocks(PAGE, "text")[0].splitlines():
        assert printed.count(line) == 1 + 6 + 1
    assert "All 6 have signed" in printed

    report = json.loads((reader.folder / "west/result/report.json").read_bytes())
    assert report["protocol"] == "binding"
    paid = {player["name"]: float(player["payout"]) for player in report["players"]}
    stated = re.findall(r"^\| (\w+) \| \d+ \| .* \| ([\d,]+) \|$", PAGE, re.MULTILINE)
    assert paid == pytest.approx({name: int(x.replace(",", "")) for name, x in stated}, abs=2500)

    rows = {name: (reader.folder / name / "rows.csv").read_bytes().splitlines()[1] for name in paid}
    files = [file for file in reader.folder.rglob("*") if file.is_file()]
    for name, row in rows.items():
        holders = [file for file in files if row[-60:] in file.read_bytes()]
        assert holders == [reader.folder / name / "rows.csv"]

    tricks = [sys.executable, ROOT / "examples/tricks.py", reader.folder]
    gains = subprocess.run(tricks, capture_output=True, text=True, check=True).stdout
    assert [float(x) for x in re.findall(r"([-+]?[\d.]+)%", gains)] == pytest.approx(
        [-3.9, 20.6, 3.0, 23.3, -1.5, 16.1, -0.3, 5.6, 0, 1.7], abs=1
    )
