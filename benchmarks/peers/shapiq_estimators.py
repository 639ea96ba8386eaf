"""The estimators of Shapley values in shapiq, on one game. Prints a line of JSON for each.

    python -m benchmarks.peers.shapiq_estimators GAME REPEATS CPU_SECONDS

It needs shapiq 1.8 with xgboost, lightgbm, sparse-transform and galois.
"""

import json
import math
import multiprocessing
import resource
import sys
import time
import warnings

import numpy as np
from shapiq.approximator import SV_APPROXIMATORS

from benchmarks.estimators.games import COMPARED, Trial


def settings(name: str, players: int, evaluations: int) -> dict[str, object]:
    """Defaults, but for Shapley values, with pairing, and with triples where they can be fitted."""
    order = 3 if 10 * math.comb(players, 3) < evaluations else 2
    return {
        "KernelSHAP": {"pairing_trick": True},
        "UnbiasedKernelSHAP": {"pairing_trick": True},
        "kADDSHAP": {"pairing_trick": True},
        "PolySHAP": {"pairing_trick": True, "max_order": order},
        "RegressionMSR": {"index": "SV"},
        "SPEX": {"index": "SV", "max_order": 1},
        "ProxySPEX": {"index": "SV", "max_order": 1, "hpo": False},
    }.get(name, {})


def repeat(estimator: type, trial: Trial, evaluations: int, repeats: int, seconds: int) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    name, players = estimator.__name__, trial.players
    for seed in range(repeats):
        try:
            found = estimator(
                n=players, random_state=seed, **settings(name, players, evaluations)
            ).approximate(evaluations, lambda rows: trial.values(np.atleast_2d(rows).astype(bool)))
        except Exception as error:
            print(json.dumps({"name": name, "failed": type(error).__name__}), flush=True)
            return
        shares = [float(found[(player,)]) for player in range(players)]
        print(json.dumps({"name": name, "shares": shares}), flush=True)
        if time.process_time() > seconds / 10:
            return


def main(game: str, repeats: int, seconds: int) -> None:
    warnings.simplefilter("ignore")
    make, evaluations = COMPARED[game]
    trial, fork = make(), multiprocessing.get_context("fork")
    # ShaplEIG refits a Gaussian process after every evaluation, which cannot reach these budgets.
    for estimator in (one for one in SV_APPROXIMATORS if one.__name__ != "ShaplEIG"):
        child = fork.Process(target=repeat, args=(estimator, trial, evaluations, repeats, seconds))
        child.start()
        child.join()
        if child.exitcode:
            print(json.dumps({"name": estimator.__name__, "failed": "too slow"}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
