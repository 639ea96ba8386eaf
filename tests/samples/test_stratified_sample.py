"""A stratified run keeps its meaning for good, on every machine. Never make the sample again."""

import json
from pathlib import Path

from fairdraw_common.chain.transcript import file_chunks
from tests.support.memory import verify
from tests.support.reports import assert_only_gained

SAMPLES = Path(__file__).parent / "format-2"


def test_its_transcript_still_gives_its_report():
    kept = json.loads((SAMPLES / "stratified.report.json").read_bytes())
    kept["verdict"] = {"pay": kept["verdict"]["pay"]}  # The rest is wording.
    report = verify(file_chunks(SAMPLES / "stratified.jsonl"), run=bytes.fromhex(kept["run"]))
    assert_only_gained(kept, report.model_dump(mode="json"))
