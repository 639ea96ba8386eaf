"""A closed run of sealed predictions, in memory, and what its referee could sign."""

import hashlib

from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.outcomes import seal_of, signed_outcomes
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.scripted import BINDING, REFEREE, ScriptedRun, forecasts

NONCE = "00" * 32


class RefereedRun(ScriptedRun):
    """`script` is as in `ScriptedRun`. With `sealed`, the terms seal the outcomes."""

    def __init__(self, script=None, *, sealed=True, parties=5, **terms):
        self.stored, answers, self.outcomes = forecasts(parties)
        super().__init__(
            self.stored,
            script or {},
            answers=answers,
            seal=seal_of(REFEREE, NONCE, self.outcomes) if sealed else None,
            pot="1000.00",
            negative="zero",
            **BINDING | terms,
        )
        self.finish()

    def attestation(self):
        return signed_outcomes(REFEREE, self.terms, self.chain.head.hex(), self.outcomes)

    def signing(self, lines, key=REFEREE, head=None):
        """An attestation of any lines at all."""
        digest, head = hashlib.sha256(lines).hexdigest(), head or self.chain.head.hex()
        return Attestation.signed(key, self.terms.run.hex(), head, digest).encode() + b"\n" + lines

    def verified(self, attestation, truth=None):
        read = None if truth is None else lambda contest: truth
        at_hand = AtHand(attestation=lambda: attestation and [attestation], truth=read)
        return verify_transcript([self.transcript], at_hand=at_hand).report

    def write(self, folder):
        """The files from which `verify` works."""
        folder.mkdir(exist_ok=True)
        (folder / "transcript.jsonl").write_bytes(self.transcript)
        (folder / "attestation.jsonl").write_bytes(self.attestation())
        return folder
