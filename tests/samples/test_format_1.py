"""Files written in format 1 keep their meaning for good. Add samples; never make these again."""

import json
from pathlib import Path

import pytest

from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.chain.transcript import file_chunks
from tests.support.memory import verify
from tests.support.reports import assert_only_gained

SAMPLES = Path(__file__).parent / "format-1"


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
def test_a_transcript_still_gives_its_report(protocol):
    kept = json.loads((SAMPLES / f"{protocol}.report.json").read_bytes())
    report = verify(file_chunks(SAMPLES / f"{protocol}.jsonl"), run=bytes.fromhex(kept["run"]))
    assert_only_gained(kept, report.model_dump(mode="json"))


def test_evidence_still_convicts():
    with pytest.raises(LedgerConvicted, match="two different blocks at height 1"):
        verify(file_chunks(SAMPLES / "evidence.json"))
