"""Exactly uniform orders and integers from random bytes, by rejection."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.sampling.protocols.batch import Entropy

KEY_BYTES = 8
_PLAYER_BITS = 0xFFFF


def sort_by_keys(
    stream: bytes, players: int, retry: Callable[[int, int], bytes]
) -> NDArray[np.uint16]:
    """One order for each 8·players bytes: the players by rising 48-bit key.

    A tie would favour the roster order, so that row starts again from `retry(row, attempt)`.
    """
    orders, tied = _sort(stream, players)
    for row in tied:
        attempt, still_tied = 0, [row]
        while still_tied:
            attempt += 1
            orders[row : row + 1], still_tied = _sort(retry(row, attempt), players)
    return orders


def random_orders(entropy: Entropy, count: int, players: int) -> NDArray[np.uint16]:
    """That many independent, uniform orders of the players."""
    size = KEY_BYTES * players
    return sort_by_keys(entropy(count * size), players, lambda row, attempt: entropy(size))


def random_below(entropy: Entropy, bounds: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each bound, a uniform integer below it."""
    drawn = np.frombuffer(entropy(4 * bounds.size), "<u4").reshape(bounds.shape)
    numbers: NDArray[np.int64] = drawn % bounds
    biased = drawn - numbers + bounds > 1 << 32
    if biased.any():
        numbers[biased] = random_below(entropy, bounds[biased])
    return numbers


def _sort(stream: bytes, players: int) -> tuple[NDArray[np.uint16], list[int]]:
    # With the player in the low bits of its key, a plain sort does the work of a slower argsort.
    keys = np.frombuffer(stream, "<u8").reshape(-1, players) | np.uint64(_PLAYER_BITS)
    keys ^= np.arange(_PLAYER_BITS, _PLAYER_BITS - players, -1, dtype=np.uint64)
    keys.sort(axis=1)
    ties = (keys[:, 1:] ^ keys[:, :-1]) <= _PLAYER_BITS
    return keys.astype(np.uint16), np.flatnonzero(ties.any(axis=1)).tolist() if ties.any() else []
