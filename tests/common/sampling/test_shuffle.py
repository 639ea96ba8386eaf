"""Orders and integers are exactly uniform, and seeded samples stand alone."""

import io
import random
import struct

import numpy as np
import pytest
from scipy.stats import chisquare

from fairdraw_common.sampling.protocols.seed import expand
from fairdraw_common.sampling.protocols.shuffle import random_below, random_orders, sort_by_keys

SEED = bytes(range(32))


def stream(*keys, low_bits=0):
    return b"".join(struct.pack("<Q", key << 16 | low_bits) for key in keys)


def test_the_low_bits_play_no_part():
    data = stream(7, low_bits=0) + stream(6, low_bits=0xFFFF) + stream(2**48 - 1, low_bits=5)
    assert sort_by_keys(data, 3, retry=None).tolist() == [[1, 0, 2]]


def test_a_tie_starts_that_row_again_until_there_is_none():
    retries = {(1, 1): stream(4, 9, 4), (1, 2): stream(3, 2, 1)}
    tied = stream(5, low_bits=1) + stream(5, low_bits=2) + stream(6)
    orders = sort_by_keys(stream(2, 1, 3) + tied, 3, lambda *which: retries.pop(which))
    assert orders.tolist() == [[1, 0, 2], [2, 1, 0]]
    assert not retries


def test_a_player_breaks_a_tie_with_fresh_entropy():
    assert random_orders(io.BytesIO(stream(1, 1, 9, 8)).read, 1, 2).tolist() == [[1, 0]]


def test_integers_in_the_last_partial_range_are_drawn_again():
    # 2³² is 1 modulo 3 and 0 modulo 4, so only the very last number is biased, and only for 3.
    drawn = struct.pack("<5I", 2**32 - 1, 2**32 - 2, 2**32 - 1, 2**32 - 1, 7)
    entropy = io.BytesIO(drawn)
    assert random_below(entropy.read, np.array([3, 3, 4])).tolist() == [1, 2, 3]
    assert not entropy.read()


@pytest.mark.parametrize(
    "draw",
    [
        lambda: expand(SEED, 4, 0, 48_000),
        lambda: random_orders(random.Random(0).randbytes, 48_000, 4),
    ],
)
def test_all_orders_are_equally_likely(draw):
    _, counts = np.unique(draw() @ [64, 16, 4, 1], return_counts=True)
    assert len(counts) == 24
    assert chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("players", [1, 3, 8, 13])
def test_a_seeded_sample_can_be_computed_alone(players):
    together = expand(SEED, players, 0, 2 * 65_536 + 3)
    for j in (0, 1, 7, 65_535, 65_536, 65_537, 131_071, 131_072):
        assert (expand(SEED, players, j, j + 1) == together[j]).all()
    assert (expand(SEED, players, 65_530, 65_540) == together[65_530:65_540]).all()
    assert players == 1 or (together[:50] != together[65_536:65_586]).any()


def test_the_last_sample_of_the_largest_run():
    assert sorted(expand(SEED, 1000, 10**9 - 1, 10**9)[0]) == list(range(1000))
