"""The evaluations that the clinics' settlement takes under seeded, and under each draw of binding.

python examples/consortium.py out/clinics
python -m benchmarks.estimators.binding out/clinics [--runs N]
"""

import argparse
import hashlib
import statistics
from pathlib import Path

import fairdraw
from fairdraw.terms.resolve import resolve
from fairdraw_common.results.estimators.stratified.estimation import Estimation

DRAWS = {
    "seeded": ("seeded", True),
    "binding, clean": ("binding", True),
    "binding, not clean": ("binding", False),
}


def evaluations(game: fairdraw.Game, protocol: str, clean: bool, number: int) -> int:
    options = fairdraw.Options(
        protocol=protocol, pot="250000.00", within="1000.00", negative="zero"
    )
    seed = hashlib.sha256(f"{protocol} {number}".encode()).digest()
    estimation = Estimation(game, resolve(options, game), seed, clean=clean)
    list(estimation.stages())
    assert estimation.reached
    return estimation.counted.evaluations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with data/ and test.csv")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    folder = arguments.folder
    game = fairdraw.load_game(
        folder / "data", test=folder / "test.csv", target="diagnosis", model="ridge"
    )
    print("| Draw | Mean evaluations | Least | Most | Of seeded's |\n" + "|---" * 5 + "|")
    means = {}
    for name, draw in DRAWS.items():
        counts = [evaluations(game, *draw, number) for number in range(arguments.runs)]
        mean = means[name] = statistics.fmean(counts)
        figures = f"{mean:,.0f} | {min(counts):,} | {max(counts):,} | {mean / means['seeded']:.2f}"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
