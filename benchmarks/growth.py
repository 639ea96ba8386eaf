"""How time, bytes and memory grow with players and samples, and the paper's own settings.

python -m benchmarks.growth
"""

import tempfile
import time
from pathlib import Path

import fairdraw
from benchmarks.memory import peaks_of_children
from benchmarks.timing import timed_run
from fairdraw import Attack, Game, Options
from fairdraw.terms.choices import choices
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.terms.sizes import describe_bytes

EXAMPLES = Path(__file__).parents[1] / "examples"
USUAL = {"naive": (5000, 100), "seq": (500, 250), "seeded": (200_000, None)}
"""Samples and batch. The batch stays as it is at ten times the samples."""
ROLES = ("ledger", "players", "evaluator")


def show_growth() -> None:
    line = "{:<9}{:>4}{:>11}{:>9}{:>12}{:>13}{:>11}{:>11}{:>14}".format
    print(
        line(
            "", "n", "samples", "seconds", "transcript", "plan ÷ real", *map("{} MB".format, ROLES)
        )
    )
    for protocol, (usual, batch) in USUAL.items():
        for game in map(Pair, (10, 30, 100)):
            for samples in (usual, 10 * usual):
                options = Options(protocol=protocol, samples=samples, batch=batch)
                with peaks_of_children() as peaks:
                    run = timed_run(game, options)
                size = run.transcript_bytes
                print(
                    line(
                        protocol,
                        len(game.players),
                        f"{samples:,}",
                        f"{run.total:.1f}",
                        describe_bytes(size),
                        f"{choices(game, options)[0].bytes / size:.3f}",
                        *(f"{peaks[role]:.0f}" for role in ROLES),
                    ),
                    flush=True,
                )


def show_whole_run(name: str, game: Game, options: Options, attack: Attack | None = None) -> None:
    """From starting the processes to having written the transcript and the report."""
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as out, peaks_of_children() as peaks:
        report = fairdraw.run(game, options, attack, out=out)
    print(
        f"{name}: {report.status}, {report.samples:,} samples, {report.rounds:,} rounds, "
        f"{report.violations} violations, {time.perf_counter() - began:.1f} s, "
        f"at most {max(peaks.values()):.0f} MB a process",
        flush=True,
    )


def show_settings_of_the_paper() -> None:
    delta = "0.082085"
    show_whole_run(
        "co-authorship, n = 100, naive, shift with C = 100",
        fairdraw.load_game(EXAMPLES / "coauthors-100.json"),
        Options(rule="known", budget=100, gamma="60/19", delta=delta),
        Attack("shift", victim="author", budget=100),
    )
    for batch in (None, 100):
        show_whole_run(
            f"lower-bound, n = 20, seq, batch {batch or 'by default'}",
            fairdraw.load_game(EXAMPLES / "lower-bound-20.json"),
            Options(protocol="seq", samples=3276, batch=batch),
        )
    show_whole_run(
        "lower-bound, n = 100, seeded, Γ = 100, ε = 0.05",
        fairdraw.load_game(EXAMPLES / "lower-bound-100.json"),
        Options(protocol="seeded", gamma=100, epsilon="0.05", delta=delta),
    )


if __name__ == "__main__":
    show_settings_of_the_paper()
    show_growth()
