"""Prints each estimator's root mean square error at equal evaluations, and fairdraw's margin.

python -m benchmarks.estimators [--peer PYTHON] [--repeats N] [--seconds S] [GAME]...
"""

import argparse
import json
import os
import subprocess
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from benchmarks.estimators.games import COMPARED, LONG
from benchmarks.estimators.ours import Bulk, estimate


def error_of(runs: Sequence[Sequence[float]], shapley: np.ndarray) -> float:
    return float(np.sqrt(np.mean((np.array(runs, float) - shapley) ** 2)))


def peer_rows(arguments: argparse.Namespace, game: str, shapley: np.ndarray, ours: float) -> dict:
    command = [arguments.peer, "-m", "benchmarks.peers.shapiq_estimators", game]
    command += [str(arguments.repeats), str(arguments.seconds)]
    printed = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1"}, text=True)
    rows, runs = {}, defaultdict(list)
    for line in (json.loads(line) for line in printed.splitlines() if line.startswith("{")):
        name = line["name"]
        if "failed" in line:
            rows.setdefault(name, line["failed"])
            continue
        runs[name].append(line["shares"])
        error = error_of(runs[name], shapley)
        rows[name] = f"**{error:.1e}**" if error < ours else f"{error:.1e}"
    return rows


def column(arguments: argparse.Namespace, game: str) -> dict[str, str]:
    make, evaluations = (COMPARED | LONG)[game]
    trial = make()
    bulk, shapley = Bulk(trial.players, trial.values), np.array(trial.shapley(), float)
    runs = [estimate(bulk, evaluations, seed) for seed in range(arguments.repeats)]
    error = error_of([run.shares for run in runs], shapley)
    rows = {
        "Evaluations": f"{evaluations:,}",
        "fairdraw's margin": f"{np.mean([float(max(run.margins)) for run in runs]):.2e}",
        "fairdraw": f"{error:.1e}",
    }
    compared = arguments.peer and game in COMPARED
    return rows | (peer_rows(arguments, game, shapley, error) if compared else {})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("games", nargs="*", metavar="GAME", help=", ".join(COMPARED | LONG))
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter that has shapiq 1.8")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=30, help="of CPU, for one peer on one game")
    arguments = parser.parse_args()
    columns = {game: column(arguments, game) for game in arguments.games or COMPARED | LONG}
    print("| |", " | ".join(columns), "|\n" + "|---" * (len(columns) + 1) + "|")
    for row in dict.fromkeys(row for rows in columns.values() for row in rows):
        print(f"| {row} |", " | ".join(rows.get(row, "") for rows in columns.values()), "|")


if __name__ == "__main__":
    main()
