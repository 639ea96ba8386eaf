"""Games with values from 0 to 1 that are quick to compute, and exact Shapley values.

The peer's interpreter imports this too, so fairdraw is imported only for the exact values.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.datasets import load_diabetes, load_digits

ELECTORAL_COLLEGE = Path(__file__).parents[2] / "examples/electoral-college.json"
CHANCE = 0.1


@dataclass(frozen=True)
class Trial:
    players: int
    values: Callable[[np.ndarray], np.ndarray]
    """Takes one row of booleans a coalition."""
    shapley: Callable[[], Sequence[float]]


def digits(rows_each: Sequence[int]) -> Trial:
    """The data valuation example with these owners. The nearest owner present decides an image."""
    images, labels = load_digits(return_X_y=True)
    shuffled = np.arange(len(labels)) * 1009 % len(labels)
    images, labels, players = images[shuffled], labels[shuffled], len(rows_each)
    owner = np.repeat(np.arange(players), rows_each)
    taught = (labels[: len(owner)] + np.isin(owner, (6, 13))) % 10
    queues, right = [], []
    for image, label in zip(images[1200:], labels[1200:], strict=True):
        by_distance = ((images[: len(owner)] - image) ** 2).sum(axis=1).argsort(kind="stable")
        nearest = by_distance[np.sort(np.unique(owner[by_distance], return_index=True)[1])]
        queues.append(owner[nearest])
        right.append(taught[nearest] == label)
    queues, right = np.array(queues), np.array(right)

    def values(members: np.ndarray) -> np.ndarray:
        # Eight coalitions share a byte.
        present = np.packbits(members.T, axis=1)
        undecided = np.full((len(queues), present.shape[1]), 255, np.uint8)
        correct = np.zeros_like(undecided)
        for place in range(players):
            decided = undecided & present[queues[:, place]]
            correct |= decided * right[:, place, None]
            undecided ^= decided
        accuracy = np.unpackbits(correct, axis=1, count=len(members)).mean(axis=0)
        return np.where(members.any(axis=1), accuracy, CHANCE)

    def shapley() -> np.ndarray:
        # As in Jia and others (2019): each step in accuracy is split among the owners up to it.
        steps = -np.diff(right.astype(float), append=CHANCE) / np.arange(1, players + 1)
        shares = np.zeros(players)
        np.add.at(shares, queues, np.flip(np.flip(steps, 1).cumsum(axis=1), 1))
        return shares / len(queues)

    return Trial(players, values, shapley)


def ridge(players: int = 18) -> Trial:
    """R² on scikit-learn's diabetes data, from 15 rows an owner. One owner has the wrong sign."""
    features, target = load_diabetes(return_X_y=True)
    shuffled = np.arange(len(target)) * 101 % len(target)
    features = np.c_[features / features.std(axis=0), np.ones(len(target))][shuffled]
    target = ((target - target.mean()) / target.std())[shuffled]
    rows = np.arange(15 * players).reshape(players, -1)
    target[rows[3]] *= -1
    grams = np.einsum("pri,prj->pij", features[rows], features[rows])
    moments = np.einsum("pri,pr->pi", features[rows], target[rows])

    def values(members: np.ndarray) -> np.ndarray:
        gram = np.tensordot(members, grams, 1) + 10 * np.eye(features.shape[1])
        fitted = np.linalg.solve(gram, (members @ moments)[..., None])[..., 0]
        misses = fitted @ features[300:].T - target[300:]
        return (1 - (misses**2).mean(axis=1) / target[300:].var()).clip(0, 1)

    def shapley() -> list[float]:
        from fairdraw_common.games.algorithms import enumeration

        members = (np.arange(1 << players)[:, None] >> np.arange(players) & 1).astype(bool)
        table = np.concatenate([values(some) for some in np.array_split(members, 64)])
        return [share / 10**9 for share in enumeration.shapley((table * 1e9).astype(np.int64))]

    return Trial(players, values, shapley)


def vote() -> Trial:
    """A coalition is worth 1 if it wins the electoral college."""
    game = json.loads(ELECTORAL_COLLEGE.read_text(encoding="utf-8"))
    weights = np.array(list(game["weights"].values()))

    def shapley() -> Sequence[float]:
        import fairdraw

        return fairdraw.load_game(ELECTORAL_COLLEGE).shapley

    return Trial(len(weights), lambda members: 1.0 * (members @ weights >= game["quota"]), shapley)


def synergy(players: int = 30, teams: int = 120) -> Trial:
    """Teams of one to five, each of which earns its weight if all of it is there."""
    rng = np.random.default_rng(1)
    sizes, weights = rng.integers(1, 6, teams), rng.dirichlet(np.ones(teams))
    inside = 1.0 * (rng.random((players, teams)).argsort(axis=0) < sizes)
    return Trial(
        players,
        lambda members: ((members @ inside == sizes) @ weights).clip(0, 1),
        lambda: inside @ (weights / sizes),
    )


def airport(players: int = 30) -> Trial:
    """A coalition is worth the largest of its members' costs."""
    costs = np.arange(1, players + 1) / players
    return Trial(
        players,
        lambda members: (members * costs).max(axis=1),
        lambda: np.cumsum(1 / (players * np.arange(players, 0, -1))),
    )


UNEVEN = np.linspace(8, 40, 50).round().astype(int)
COMPARED = {
    "digits-20": (partial(digits, [60] * 20), 17_000),
    "digits-50": (partial(digits, UNEVEN), 17_000),
    "ridge-18": (ridge, 10_000),
    "vote-51": (vote, 17_000),
    "synergy-30": (synergy, 17_000),
    "airport-30": (airport, 17_000),
}
"""Each game, and the evaluations that every estimator may use on it."""
LONG = {
    "digits-50-long": (partial(digits, UNEVEN), 100_000),
    "digits-100-long": (partial(digits, [12] * 100), 100_000),
}
