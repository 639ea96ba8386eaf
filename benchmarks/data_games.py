"""Data games on the example consortium: a whole settlement, more rows, and pyDVL at equal error.

    python -m benchmarks.data_games [--pydvl PYTHON]

PYTHON is the interpreter of an environment with pyDVL 0.10, which needs NumPy below 2.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

import fairdraw
from fairdraw.valuing.evaluation import evaluating

ROOT = Path(__file__).parents[1]
SETTLEMENT = fairdraw.Options(pot="250000.00", within="1000.00", negative="zero")
REFERENCE = fairdraw.Options(evaluations=1_000_000)
PYDVL_ORDERS = 200
Result = TypeVar("Result")


def measured(work: Callable[[], Result]) -> tuple[Result, float, float]:
    """The result, CPU seconds with those of child processes, and seconds on the clock."""
    cpu, clock = sum(os.times()[:4]), time.perf_counter()
    return work(), sum(os.times()[:4]) - cpu, time.perf_counter() - clock


def load(folder: Path, model: str = "ridge") -> fairdraw.Game:
    return fairdraw.load_game(
        folder / "data", test=folder / "test.csv", target="diagnosis", model=model
    )


def multiplied(folder: Path, times: int) -> Path:
    """A copy in which each owner's row stands this many times, each time with a little noise."""
    copy, noise = folder / f"times-{times}", np.random.default_rng(0)
    (copy / "data").mkdir(parents=True)
    (copy / "test.csv").write_bytes((folder / "test.csv").read_bytes())
    for path in (folder / "data").iterdir():
        header, *rows = path.read_text().splitlines()
        lines = [header]
        for *cells, label in (row.split(",") for row in rows * times):
            numbers = np.array(cells, float) * noise.normal(1, 0.01, len(cells))
            lines.append(",".join([*(f"{number:.5g}" for number in numbers), label]))
        (copy / "data" / path.name).write_text("\n".join(lines))
    return copy


def growth(folder: Path) -> None:
    masks = random.Random(0).sample(range(2**25), 20_000)

    def read_and_value(copy: Path, model: str) -> str:
        game, reading, _ = measured(lambda: load(copy, model))
        with evaluating(game) as ready:
            _, valuing, _ = measured(lambda: ready.counts(masks))
        return f"{reading:.2f} + {valuing:.2f}"

    print(f"CPU seconds to read the files + to value {len(masks):,} coalitions, cache included")
    for times in (1, 10, 100):
        copy = multiplied(folder, times)
        cells = [f"{m} {read_and_value(copy, m)}" for m in ("ridge", "knn", "naive-bayes")]
        print(f"{400 * times:>8,} rows:", *cells, sep="   ", flush=True)


def against_pydvl(folder: Path, python: str, ours: fairdraw.Report, seconds: float) -> None:
    """pyDVL would need hours, so its time is extrapolated by the law that error² ∝ 1/orders."""
    truth = shares(fairdraw.run(load(folder), REFERENCE))
    script = ROOT / "benchmarks/peers/pydvl_permutations.py"
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [python, "-Wignore::FutureWarning", script, folder, str(PYDVL_ORDERS)]
    theirs = json.loads(subprocess.check_output(command, env=one_thread))
    error, standard_error = rms(shares(ours) - truth), rms(np.array(theirs["errors"]))
    needed = theirs["seconds"] * (standard_error / error) ** 2
    print(
        f"Real error (root mean square, against {REFERENCE.evaluations:,} evaluations): {error:.1e}"
        f"\npyDVL, {PYDVL_ORDERS} orders in {theirs['seconds']:.1f} CPU s: real error "
        f"{rms(theirs['values'] - truth):.1e}, standard error {standard_error:.1e}"
        f"\npyDVL to our error: {needed:,.0f} CPU s, {needed / seconds:,.0f} × ours (target 100)"
    )


def shares(report: fairdraw.Report) -> np.ndarray:
    return np.array([player.share for player in report.players])


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pydvl", metavar="PYTHON")
    python = parser.parse_args().pydvl
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write = [sys.executable, ROOT / "examples/consortium.py", folder]
        subprocess.run(write, check=True, stdout=subprocess.DEVNULL)
        report, cpu, clock = measured(lambda: fairdraw.run(load(folder), SETTLEMENT))
        print(f"Settlement: {clock:.1f} s, {cpu:.1f} CPU s. {report.guarantee.statement}")
        growth(folder)
        if python:
            against_pydvl(folder, python, report, cpu)


if __name__ == "__main__":
    main()
