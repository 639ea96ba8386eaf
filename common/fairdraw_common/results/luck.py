"""The luck of the test: how far each payout would move on another test set of the same size.

It is a bootstrap. The test's items are redrawn with repeats, the shares are worked out on each
redrawn test, and a payout's luck is its standard deviation. Two things keep that cheap:

- The shares come from several hundred coalitions, by the weighted regression whose solution is the
  Shapley value (Charnes and others, 1988). Its sampling noise passes for luck, which errs on the
  high side, and is kept small by fitting small and large coalitions apart.
- A large test is redrawn at a smaller size m, and the swings are scaled by √(m ÷ size).

The result is an estimate, with no bound behind it. No receipt signs it.
"""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from fairdraw_common.games.about import ScoredTest
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.game import Memberships
from fairdraw_common.results.estimators.estimator import Share
from fairdraw_common.sampling.parameters import Parameters, decimal_places

_TESTS = 100
_MOST_ITEMS = 1000
_MOST_ENUMERATED = 9
_LEAST_PAIRS = 256
_PAIRS_A_PLAYER = 10
_BANDS = (2, 5)
"""Where a new fit starts, by a coalition's members or, if they are fewer, those outside it."""


@dataclass(frozen=True)
class Luck:
    """Standard deviations over redrawn tests, to two digits."""

    total: float
    players: Mapping[str, Decimal]
    """Of each payout, or without a pot, of each share."""


def luck_of(
    test: ScoredTest, shares: Mapping[str, Share], parameters: Parameters, seed: bytes
) -> Luck | None:
    """Estimates the luck. None if there are no shares, or too few redrawn tests can be scored."""
    names = sorted(shares)
    estimated = np.array([shares[name].value for name in names], float)
    if np.isnan(estimated).any():
        return None
    items = min(test.size, _MOST_ITEMS)
    picks = (_uniform(seed + b"items", _TESTS, items) * test.size).astype(np.intp)
    members, weights = _coalitions(len(names), seed + b"coalitions")
    wanted = [0, (1 << len(names)) - 1, *_masks(members)]
    masks = sorted(set(wanted))
    values = test.rescored(masks, picks)
    values = values[:, np.isfinite(values).all(axis=0)]
    if values.shape[1] < _TESTS // 2:
        return None
    swings = (values - values.mean(axis=1, keepdims=True)) * math.sqrt(items / test.size)
    place = {mask: row for row, mask in enumerate(masks)}
    gains = swings[[place[mask] for mask in wanted]] - swings[0]
    redrawn = estimated[:, None] + _shapley(members, weights, gains[2:], gains[1])
    deviations = _amounts(redrawn, parameters).std(axis=1, ddof=1)
    return Luck(
        total=float(f"{round(gains[1].std(ddof=1), 9):.2g}"),
        players={
            name: _rounded(deviation, parameters)
            for name, deviation in zip(names, deviations, strict=True)
        },
    )


def _coalitions(players: int, seed: bytes) -> tuple[Memberships, Floats]:
    """Coalitions other than nobody and everyone, with their weights in the regression.

    The coalitions of size s together weigh 1 ÷ s(n − s). A small game gives them all. A large one
    gives all of sizes 1 and n − 1, and draws the rest, each beside its complement.
    """
    if players <= _MOST_ENUMERATED:
        members = (np.arange(1, 2**players - 1)[:, None] >> np.arange(players) & 1).astype(bool)
        sizes = members.sum(axis=1).tolist()
        return members, np.array([1 / (s * (players - s) * math.comb(players, s)) for s in sizes])
    pairs, between = max(_LEAST_PAIRS, _PAIRS_A_PLAYER * players), np.arange(2, players - 1)
    weights = np.cumsum(1 / (between * (players - between)))
    drawn = between[weights.searchsorted((np.arange(pairs) + 0.5) / pairs * weights[-1])]
    places = _uniform(seed, pairs, players).argsort(axis=1, kind="stable")
    half = np.vstack([np.eye(players, dtype=bool), places < drawn[:, None]])
    each = np.repeat([1 / (players * (players - 1)), weights[-1] / (2 * pairs)], [players, pairs])
    return np.vstack([half, ~half]), np.tile(each, 2)


def _shapley(members: Memberships, weights: Floats, gains: Floats, total: Floats) -> Floats:
    """Players × tests: the shares that sum to `total`, and best add up to each coalition's gain."""
    players, sizes = members.shape[1], members.sum(axis=1)
    # What all coalitions of one size have in common favours nobody, and would only add noise.
    unusual = gains.copy()
    for size in np.unique(sizes):
        unusual[sizes == size] -= gains[sizes == size].mean(axis=0)
    root = np.sqrt(weights)[:, None]
    # Each row sums to 0, so the solution of least norm does too.
    design, targets = root * (members - sizes[:, None] / players), root * unusual
    bands = np.digitize(np.minimum(sizes, players - sizes), _BANDS)
    shares = np.tile(total / players, (players, 1))
    for band in np.unique(bands):
        rows = bands == band
        part = np.square(design[rows]).sum() / np.square(design).sum()
        shares += part * np.linalg.lstsq(design[rows], targets[rows], rcond=1e-9)[0]
    return shares


def _amounts(shares: Floats, parameters: Parameters) -> Floats:
    """The payouts for each column of shares. A test with no positive total pays nothing."""
    if parameters.pot is None:
        return shares
    weights = np.maximum(shares, 0) if parameters.negative else shares
    totals = np.where(shares.sum(axis=0) > 0, weights.sum(axis=0), np.inf)
    return np.asarray(float(parameters.pot) * weights / totals)


def _rounded(deviation: float, parameters: Parameters) -> Decimal:
    if parameters.pot is None:
        return Decimal(f"{Decimal(f'{round(deviation, 9):.2g}'):f}")
    return Decimal(f"{Decimal(f'{deviation:.2g}'):.{decimal_places(parameters.pot)}f}")


def _masks(members: Memberships) -> list[int]:
    rows = np.packbits(members, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def _uniform(seed: bytes, rows: int, columns: int) -> Floats:
    """Numbers from 0 to 1 that are the same under every NumPy, as its own generators' are not."""
    words = np.frombuffer(hashlib.shake_256(seed).digest(4 * rows * columns), "<u4")
    return np.asarray(words / 2**32).reshape(rows, columns)
