"""A closed run under a custodian, in memory, and the attestations that it could give."""

import hashlib
from contextlib import nullcontext

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.terms.pins import mask_of_flags
from fairdraw_common.terms.terms import Member
from fairdraw_common.values.lines import value_lines
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.memory import MemoryRun

CUSTODIAN = SigningKey(bytes([7]) * 32)


def true_count(mask):
    return 10**9 * (mask.bit_count() ** 2 + mask % 7)


def attestation_of(game, pairs, run, head, key=CUSTODIAN):
    values = b"".join(value_lines(game, pairs))
    statement = Attestation.signed(key, run, head, hashlib.sha256(values).hexdigest())
    return statement.encode() + b"\n" + values


class CustodyRun(MemoryRun):
    """`counts` holds the values that the run asks for, by mask."""

    def __init__(self, players="abcdefgh", **options):
        self.counts = {}
        game = PythonGame(players, "f", "0" * 64, source=self._note)
        options = options or {"protocol": "seeded", "samples": 30, "range": 1}
        custodian = Member(name="lab", key=CUSTODIAN.public)
        super().__init__(game, custodian=custodian, pot="100.00", **options)
        self.finish()
        self.pinned = {mask_of_flags(pin.coalition) for pin in self.terms.pins}
        self.computed = self.verified(None, with_data=True).report

    def _note(self, masks):
        self.counts |= {mask: true_count(mask) for mask in masks}
        return [self.counts[mask] for mask in masks]

    def own(self, stored):
        return nullcontext(self.game)

    def attestation(self, counts=None, *, key=CUSTODIAN, run=None, head=None):
        pairs = sorted(self.counts.items()) if counts is None else counts
        return attestation_of(
            self.game, pairs, run or self.terms.run.hex(), head or self.chain.head.hex(), key
        )

    def verified(self, attestation, *, with_data=False, **more):
        at_hand = AtHand(self.own, with_data, lambda: attestation and [attestation], **more)
        return verify_transcript([self.transcript], at_hand=at_hand)
