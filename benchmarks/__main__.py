"""Runs fairdraw and each peer in turn, several times, and prints the median ratios.

python -m benchmarks [--repeats N] [WORD]...     the rows whose name has one of the words
"""

import argparse
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median

import fairdraw
from benchmarks.peers.shapiq_samples import weights_of
from benchmarks.timing import timed_run
from fairdraw import Options
from fairdraw.terms.resolve import resolve
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.synergy import Synergy

COAUTHORS = fairdraw.load_game(Path(__file__).parents[1] / "examples/coauthors-100.json")


@dataclass(frozen=True)
class Row:
    """Both sides return a rate, so a ratio above 1 is in fairdraw's favour."""

    name: str
    ours: Callable[[], float]
    theirs: Callable[[], float]
    target: float


def peer(name: str, *arguments: int) -> Callable[[], float]:
    command = [sys.executable, "-m", f"benchmarks.peers.{name}", *map(str, arguments)]
    return lambda: float(subprocess.check_output(command))


def rounds_a_second(options: Options) -> float:
    run = timed_run(Pair(10), options)
    return run.report.rounds / run.drawing


def samples_a_second(game: fairdraw.Game, options: Options) -> float:
    run = timed_run(game, options)
    return run.report.samples / run.total


def complete_graph(players: int) -> Synergy:
    weights, pairs = weights_of(players), itertools.combinations(range(players), 2)
    return Synergy(numbered(players), [(pair, int(weights[pair])) for pair in pairs])


def commands_a_second(*arguments: object, times: int = 1) -> float:
    began = time.perf_counter()
    for _ in range(times):
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return times / (time.perf_counter() - began)


def rows(folder: Path) -> Iterator[Row]:
    for options, rule, target in (
        (Options(samples=1000, batch=1), "fixed", 0.7),
        (Options(epsilon="0.38", batch=1), "unknown", 0.65),
    ):
        ours = partial(rounds_a_second, options)
        yield Row(f"rounds, n = 10, rule {rule} / floor", ours, peer("floor", 10, 2000), target)
    for players, batches, target in ((10, 5, 8), (5, 50, 1.2)):
        ours = partial(samples_a_second, Pair(players), Options(samples=100_000, batch=1000))
        yield Row(
            f"naive, n = {players} / MPyC", ours, peer("mpyc_orders", players, batches), target
        )
    million = Options(protocol="seeded", samples=10**6)
    ours = partial(samples_a_second, Pair(10), million)
    yield Row("seeded, n = 10 / MPyC", ours, peer("mpyc_orders", 10, 5), 200)
    for players, samples, theirs in ((20, 10**6, 20_000), (100, 200_000, 2000)):
        options = Options(protocol="seeded", samples=samples)
        ours = partial(samples_a_second, complete_graph(players), options)
        yield Row(
            f"graph, n = {players} / shapiq", ours, peer("shapiq_samples", players, theirs), 20
        )

    paper = Options(rule="known", budget=100, gamma="60/19", delta="0.082085")
    sizes = resolve(paper, COAUTHORS)
    drawn = cache(lambda: fairdraw.run(COAUTHORS, paper, out=folder))
    yield Row(
        "verify / bare loop",
        lambda: drawn() and commands_a_second("-m", "fairdraw", "verify", folder),
        peer("bare_verify", 100, sizes.samples, sizes.batch),
        1 / 2.5,
    )
    yield Row(
        "help / empty Typer",
        partial(commands_a_second, "-m", "fairdraw", "--help", times=10),
        partial(commands_a_second, "-m", "benchmarks.peers.empty_typer", "--help", times=10),
        1 / 1.5,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    line = "{:<38}{:>12}{:>12}{:>9}{:>18}{:>9}  {}".format
    print(line("Per second", "fairdraw", "peer", "ratio", "range", "target", ""))
    with tempfile.TemporaryDirectory() as folder:
        for row in rows(Path(folder)):
            if arguments.words and not any(word in row.name for word in arguments.words):
                continue
            pairs = [(row.ours(), row.theirs()) for _ in range(arguments.repeats)]
            ratios = sorted(ours / theirs for ours, theirs in pairs)
            rates = [f"{median(side):,.2f}" for side in zip(*pairs, strict=True)]
            spread, ratio = f"{ratios[0]:.2f} to {ratios[-1]:.2f}", median(ratios)
            verdict = "met" if ratio >= row.target else "MISSED"
            print(
                line(row.name, *rates, f"{ratio:.2f}", spread, f"{row.target:.3g}", verdict),
                flush=True,
            )


if __name__ == "__main__":
    main()
