"""What a hospital could gain without touching the draw, in parts of the pot.

    python examples/hospitals.py out/hospitals
    python examples/tricks.py out/hospitals

Each hospital tries each trick alone, and the payouts are worked out exactly. Sealing stops the
first two tricks, unless a rival or the referee gives its secret away.
"""

import sys
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

import fairdraw

Chances = NDArray[np.float64]
"""For each case, the probability that it is malignant."""
REDRAWS = 100


def parts_of_the_pot(predictions: dict[str, Chances], malignant: Chances) -> dict[str, float]:
    """Each party's Shapley value as a part of the positive ones, as a settlement would pay it."""
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, column in (predictions | {"outcomes": malignant}).items():
            rows = "".join(f"{case},{cell:g}\n" for case, cell in enumerate(column))
            (folder / f"{name}.csv").write_text(f"case,malignant\n{rows}")
        game = fairdraw.load_game(folder, truth=folder / "outcomes.csv", target="malignant")
        orders = np.array(list(permutations(range(len(game.players)))))
        shares = game.marginals(orders).mean(axis=0).clip(0)
    return dict(zip(game.players, shares / shares.sum(), strict=True))


def main(folder: Path) -> None:
    def column(path: Path) -> NDArray[np.str_]:
        return np.loadtxt(path, str, delimiter=",", skiprows=1)[:, 1]

    honest = {path.stem: column(path).astype(float) for path in folder.glob("predictions/*.csv")}
    malignant = (column(folder / "outcomes.csv") == "malignant") * 1.0
    fair = parts_of_the_pot(honest, malignant)

    def best_rival(name: str) -> str:
        return max(fair.keys() - {name}, key=fair.__getitem__)

    def exaggerated(chances: Chances) -> Chances:
        """With the odds cubed."""
        return chances**3 / (chances**3 + (1 - chances) ** 3)

    tricks = {
        "Copy the best rival": lambda name: {name: honest[best_rival(name)]},
        "Know the outcomes": lambda name: {name: malignant},
        "Take two names": lambda name: {name: honest[name], f"{name} again": honest[name]},
        "Exaggerate": lambda name: {name: exaggerated(honest[name])},
    }
    for trick, sealed_by in tricks.items():
        gains = {}
        for name in honest:
            parts = parts_of_the_pot(honest | sealed_by(name), malignant)
            gains[name] = sum(parts[own] for own in sealed_by(name)) - fair[name]
        least, most = min(gains, key=gains.__getitem__), max(gains, key=gains.__getitem__)
        print(f"{trick}: from {gains[least]:+.1%} ({least}) to {gains[most]:+.1%} ({most})")

    guesses = ({"guesser": np.full(len(malignant), tenths / 10)} for tenths in range(11))
    best = max(parts_of_the_pot(honest | guess, malignant)["guesser"] for guess in guesses)
    print(f"Guess a constant: {best:.1%} for a newcomer with no data, at the best of 0, 0.1, …, 1")

    picks = np.random.RandomState(0).randint(len(malignant), size=(REDRAWS, len(malignant)))
    redrawn = [
        list(
            parts_of_the_pot({n: own[pick] for n, own in honest.items()}, malignant[pick]).values()
        )
        for pick in picks
    ]
    luck = np.median(np.std(redrawn, axis=0))
    print(f"The luck of the test: a payout's median standard deviation is {luck:.1%}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "hospitals"))
