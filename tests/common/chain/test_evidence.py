"""Evidence convicts a ledger that cheated, and never one that did not."""

import itertools

import pytest

from fairdraw_common.chain.blocks import Block, sign_block
from fairdraw_common.chain.evidence import Evidence, LedgerConvicted
from fairdraw_common.errors import BadInput, InvalidTranscript
from fairdraw_common.games.kinds.table import Table
from tests.support.memory import MemoryRun, verify

GAME = Table("ab", [0, 1, 1, 3])
RUN = MemoryRun(GAME, samples=1).finish()
BLOCKS = [Block.decode(line) for line in RUN.lines[1:]]


def block(height, previous, entries=(), key=RUN.ledger_key):
    return sign_block(key, RUN.terms, height, "commit", previous, entries)[0]


def weigh(*blocks, run=None):
    verify([Evidence(terms=RUN.terms, blocks=blocks).encode()], run=run)


CHEATS = {
    "two different blocks at height 1": lambda key: (
        BLOCKS[1],
        block(1, BLOCKS[1].previous, key=key),
    ),
    "block 2 on top of another block 1": lambda key: (BLOCKS[1], block(2, bytes(32), key=key)),
    "a first block that does not follow": lambda key: (block(0, bytes(32), key=key),),
    "that its player did not sign there": lambda key: (
        block(2, bytes(32), BLOCKS[2].entries, key),
    ),
}


@pytest.mark.parametrize("charge", CHEATS)
def test_true_evidence(charge):
    with pytest.raises(LedgerConvicted, match=charge):
        weigh(*CHEATS[charge](RUN.ledger_key), run=RUN.terms.run)


@pytest.mark.parametrize("charge", CHEATS)
def test_a_player_cannot_frame_the_ledger(charge):
    with pytest.raises(BadInput, match="proves nothing"):
        weigh(*CHEATS[charge](RUN.keys[0]))


def test_no_blocks_of_an_honest_run_convict():
    for blocks in [*itertools.product(BLOCKS, repeat=2), *zip(BLOCKS)]:
        with pytest.raises(BadInput, match="proves nothing"):
            weigh(*blocks)


def test_blocks_of_two_runs_on_one_ledger_do_not_convict():
    other = MemoryRun(GAME, samples=2).finish()
    assert other.terms.ledger == RUN.terms.ledger
    with pytest.raises(BadInput, match="proves nothing"):
        weigh(BLOCKS[1], Block.decode(other.lines[2]))


def test_an_entry_spoiled_after_the_ledger_signed_does_not_convict():
    spoiled = BLOCKS[1].entries[0].model_copy(update={"signature": bytes(64)})
    with pytest.raises(BadInput, match="proves nothing"):
        weigh(BLOCKS[1].model_copy(update={"entries": (spoiled,)}))


def test_evidence_from_another_run_fails_the_pin():
    with pytest.raises(InvalidTranscript, match="these are the terms of run"):
        weigh(block(0, bytes(32)), run=bytes(32))
