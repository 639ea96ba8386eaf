"""The samples of a networked run, and tests of their distribution.

Players there draw from the operating system, so no test can be seeded. Each check here fails by
chance about once in `1 / BY_CHANCE`.
"""

import math

import numpy as np
from scipy import stats

from fairdraw_common.chain.blocks import Block, block_hash
from fairdraw_common.chain.gate import Chain

BY_CHANCE = 1e-9


def batches_of(run):
    chain = Chain(run.terms)
    blocks = map(Block.decode, run.transcript.splitlines()[1:])
    finished = [chain.follow(block).finished for block in blocks]
    return [batch for batch in finished if batch is not None]


def head_of(run):
    return block_hash(run.terms, Block.decode(run.transcript.splitlines()[-1]))


def orders_of(run):
    return np.concatenate([batch.orders(0, batch.size) for batch in batches_of(run)])


def assert_uniform(orders):
    """A chi-square test over all orders of the players."""
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == math.factorial(orders.shape[1])
    assert stats.chisquare(counts).pvalue > BY_CHANCE


def likely_counts(samples, chance):
    """The fewest and the most times that an event of this chance comes up."""
    return stats.binom.interval(1 - BY_CHANCE, samples, chance)
