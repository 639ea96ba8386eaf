"""How often a spot check catches one false value, in a settlement of the example data game.

    python -m benchmarks.spot_check [--lies N] [--count K]

Each lie lowers the value of one drawn coalition, and the run is estimated again on it, as a lying
custodian would have to. Only the choice of the checked values is then repeated.
"""

import argparse
import random
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from statistics import fmean

import numpy as np

import fairdraw
from benchmarks.data_games import ROOT, load
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.costly import UNIT, CostlyGame
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.values.claimed import draw_spot_check

SETTLEMENT = fairdraw.Options(protocol="binding", pot="250000.00", within="1000.00")
LIES = (Fraction(1, 2), Fraction(1, 10), Fraction(1, 50))
DRAWS = 100


def estimated(game: CostlyGame, lies: Mapping[int, int]) -> tuple[Estimation, dict[int, int]]:
    """The finished estimate on values with these amounts added, and the values that it used."""
    used: dict[int, int] = {}

    def counts(masks: Sequence[int]) -> list[int]:
        for mask, count in zip(masks, game.counts(masks), strict=True):
            used[mask] = count + lies.get(mask, 0)
        return [used[mask] for mask in masks]

    estimation = Estimation(
        game.with_source(counts), resolve(SETTLEMENT, game), bytes(32), clean=True
    )
    for _ in estimation.stages():
        pass
    return estimation, used


def drawable(used: Mapping[int, int], players: int) -> list[int]:
    """The coalitions that a custodian's spot check does not take in anyway."""
    return [mask for mask in used if 1 < mask.bit_count() < players - 1]


def trial(game: CostlyGame, mask: int, lie: Fraction, count: int) -> float:
    """The part of the spot checks that take in the coalition of one lie."""
    estimation, used = estimated(game, {mask: -round(lie / UNIT)})
    masks = np.array(drawable(used, len(game.players)))
    members = (masks[:, None] >> np.arange(len(game.players)) & 1).astype(bool)
    values = np.array([float(used[mask] * UNIT) for mask in masks.tolist()])
    distances, chance = np.abs(values - estimation.guess(members)), np.random.default_rng(mask)
    caught = (mask in masks[draw_spot_check(distances, count, chance)] for _ in range(DRAWS))
    return fmean(caught)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--lies", type=int, default=10)
    parser.add_argument("--count", type=int, default=100)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        write = [sys.executable, str(ROOT / "examples/consortium.py"), folder]
        subprocess.run(write, check=True, stdout=subprocess.DEVNULL)
        game = load(Path(folder))
    assert isinstance(game, CostlyGame)
    _, used = estimated(game, {})
    masks = drawable(used, len(game.players))
    even = arguments.count / len(masks)
    print(f"{len(used):,} values. An even draw of {arguments.count} catches a lie in {even:.1%}.")
    for lie in LIES:
        victims = random.Random(0).sample(masks, arguments.lies)
        caught = fmean(trial(game, mask, lie, arguments.count) for mask in victims)
        print(f"Too low by {float(lie):g}: caught in {caught:.1%}.")


if __name__ == "__main__":
    main()
