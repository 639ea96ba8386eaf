"""Games built to fool the estimator, and a way to run it with no network."""

import hashlib
from fractions import Fraction

import numpy as np

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.results.estimators.stratified.estimation import Estimation


def everyone(n):
    """Every coalition, in the order of a table's values."""
    return (np.arange(1 << n)[:, None] >> np.arange(n) & 1).astype(bool)


def hidden(n):
    """All the value lies in one in twenty of the middling coalitions that hold p1."""
    members = everyone(n)
    middling = abs(2 * members.sum(axis=1) - n) <= n // 2
    lucky = np.random.default_rng(0).random(1 << n) < 1 / 20
    return Table(numbered(n), (members[:, 0] & middling & lucky).astype(int).tolist())


def noise(n):
    return Table(numbered(n), np.random.default_rng(0).integers(0, 2, 1 << n).tolist())


def threshold(n):
    return Voting(dict(zip(numbered(n), range(n, 0, -1), strict=True)), n * (n + 1) // 4)


def cost(n):
    return Airport({name: Fraction(k * k, 7) for k, name in enumerate(numbered(n), 1)})


def dominant(n):
    return Synergy(numbered(n), [((0,), 100), *(((0, k - 1, k), 1) for k in range(2, n))])


def teams(n):
    """Gains and losses, in groups of up to four. The last player adds nothing."""
    rng = np.random.default_rng(1)
    groups = [rng.choice(n - 1, rng.integers(1, 5)).tolist() for _ in range(3 * n)]
    return Synergy(numbered(n), [(group, int(rng.integers(-4, 9))) for group in groups])


FOOLING = [hidden, noise, threshold, cost, dominant]


def seed_number(number):
    return hashlib.sha256(str(number).encode()).digest()


def finished(game, seed=0, **options):
    estimation = Estimation(game, resolve(Options(**options), game), seed_number(seed))
    list(estimation.stages())
    return estimation


def record_asked(game, monkeypatch):
    """A list that gains each coalition that the game is asked for in bulk, as a number."""
    asked, values = [], game.values

    def recording(members):
        asked.extend(sum(1 << j for j in np.flatnonzero(row).tolist()) for row in members)
        return values(members)

    monkeypatch.setattr(game, "values", recording)
    return asked
