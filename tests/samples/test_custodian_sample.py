"""A party's folder from a run under a custodian keeps its meaning for good. Never make it again."""

from pathlib import Path

import fairdraw

FOLDER = Path(__file__).parent / "format-2/custodian"


def test_its_attestation_receipts_and_figures_still_verify():
    report = fairdraw.verify(FOLDER)
    assert (report.basis, report.guaranteed, report.label) == ("attested", "all", "Sample fee")
    assert report.signatures.agreed["attested"] == ("north", "south", "west")
