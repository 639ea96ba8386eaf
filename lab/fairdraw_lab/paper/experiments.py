"""Runs the experiments and writes what they give."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from fairdraw_common.errors import BadInput
from fairdraw_common.progress import Progress
from fairdraw_common.results.notebook import FigureRows
from fairdraw_lab.paper import figures
from fairdraw_lab.paper.runs import attacked_shares
from fairdraw_lab.paper.settings import GAMES, VICTIM, Settings
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import least_samples


def regenerate(settings: Settings, folder: Path, seed: int, progress: Progress) -> list[Path]:
    """Write the tables and figures into `folder`, and return their paths."""
    paths = [
        folder / f"{name}.{ending}"
        for name in ("least-samples", "errors")
        for ending in ("csv", "png")
    ]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        sweeps = [row for game in GAMES for row in _sweeps(settings, game, progress)]
        _write_csv(sweeps, paths[0])
        figures.least_samples(sweeps, settings).savefig(paths[1])
        errors = list(_errors(settings, seed, progress))
        _write_csv(errors, paths[2])
        figures.errors(errors, settings).savefig(paths[3])
    except OSError as error:
        raise BadInput(f"cannot write to {error.filename or folder}: {error.strerror}") from error
    return paths


def _sweeps(settings: Settings, name: str, progress: Progress) -> Iterator[dict[str, Any]]:
    """The least R at each point. One run of the recurrence serves every budget and ε of one n."""
    points: list[tuple[str, Any]] = [
        (varied, replace(settings.default, **dict[str, Any]({varied: value})))
        for varied, values in settings.sweeps.items()
        for value in values
    ]
    points.sort(key=lambda point: point[1].players)
    for players, same_game in groupby(points, key=lambda point: point[1].players):
        group = list(same_game)
        game = GAMES[name](players)
        assert game.gammas is not None
        gamma = game.gammas[VICTIM]
        goals = [(point.budget, point.epsilon) for _, point in group]
        stage = partial(progress, f"Least samples: {name}, n = {players}")
        cases = least_samples(States(game, VICTIM), goals, stage)
        for (varied, point), case in zip(group, cases, strict=True):
            yield {
                "game": name,
                "varied": varied,
                "players": players,
                "budget": point.budget,
                "epsilon": float(point.epsilon),
                "victim_gamma": float(gamma),
                "samples": case.samples,
                "upper_bound": float(point.budget * gamma / point.epsilon),
            }


def _errors(settings: Settings, seed: int, progress: Progress) -> Iterator[dict[str, Any]]:
    """The fraction of its Shapley value that the victim loses in each run."""
    for index, trial in enumerate(settings.trials):
        states = States(GAMES[trial.game](trial.players), VICTIM)
        random = np.random.default_rng([seed, index])
        stage = partial(progress, f"{settings.runs:,} runs: {trial.game}")
        shares = attacked_shares(states, trial.budget, trial.samples, settings.runs, random, stage)
        for run, share in enumerate(shares.tolist(), start=1):
            error = 1 - share / states.shapley
            yield {"game": trial.game, "run": run, "share": share, "error": error}


def _write_csv(rows: FigureRows, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
