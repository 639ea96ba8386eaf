"""Runs of binding keep their meaning for good, on every machine. Never make the samples again."""

import json
from pathlib import Path

import pytest

from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.independent import second_binding
from tests.independent.second_verifier import Invalid
from tests.support.refereed import RefereedRun
from tests.support.reports import assert_only_gained

SAMPLES = Path(__file__).parent / "format-3"


@pytest.mark.parametrize("name", ["clean", "withheld", "sealed"])
def test_both_verifiers_still_find_the_stored_figures(name):
    kept = json.loads((SAMPLES / f"{name}.report.json").read_bytes())
    transcript, run = (SAMPLES / f"{name}.jsonl").read_bytes(), bytes.fromhex(kept["run"])
    attestation = (SAMPLES / "sealed.attestation.jsonl").read_bytes() if name == "sealed" else None
    at_hand = AtHand(attestation=lambda: attestation and [attestation])

    report = verify_transcript([transcript], run=run, at_hand=at_hand).report
    assert_only_gained(kept, report.model_dump(mode="json"))
    theirs = second_binding.verify(transcript, run, attestation=attestation)
    assert (theirs["clean"], theirs["evaluations"]) == (name == "clean", kept["evaluations"])
    for player in kept["players"]:
        assert float(theirs["shares"][player["name"]]) == player["share"]
        assert theirs["margins"][player["name"]] == pytest.approx(player["margin"])


def test_the_second_verifier_refuses_other_outcomes_than_were_sealed():
    run = RefereedRun()
    _, *lines = run.attestation().splitlines(keepends=True)
    other = run.signing(b"".join([*lines[:-1], b'{"outcome":"0.5"}\n']))
    with pytest.raises(Invalid, match="seal"):
        second_binding.verify(run.transcript, run.terms.run, attestation=other)
