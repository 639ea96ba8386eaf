"""The page about data games, run as a reader would, and then by an organiser who drops columns."""

import re

import pandas as pd
import pytest

from tests.support.network import PATIENCE, cli


@pytest.mark.timeout(10 * PATIENCE)
def test_the_clinics_settle_and_refuse_terms_from_another_test_file(reader):
    printed = reader.follow("docs/data-games.md")
    assert printed.count("on the custodian's word: you can pay") == 3
    assert printed.count("Guaranteed for all 3 players: you can pay on these figures.") == 1 + 1

    folder = reader.folder
    ledger = re.match(r"http://[^/]+", (folder / "invitation.txt").read_text())[0]
    test = pd.read_csv(folder / "test.csv", dtype=str)
    test.drop(columns=test.columns[:2]).to_csv(folder / "copy.csv", index=False)
    create = "create few --test copy.csv --target diagnosis --model ridge --roster keys.txt"
    terms = f"--custodian lab.pub --evaluations 16 --async --ledger {ledger}"
    invitation = cli(*create.split(), *terms.split(), cwd=folder).stdout.strip()
    own = "--key mine.key --data mine.csv --test ../test.csv --once --yes --allow-rerun"
    refusal = cli("play", invitation, *own.split(), cwd=folder / "clinic-04", status=2).stderr
    dropped = ", ".join(test.columns[:2])
    assert f"leave out these columns of ../test.csv: {dropped}" in " ".join(refusal.split())
