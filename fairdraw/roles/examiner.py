"""Plays several adversaries on the same honest randomness, and ranks them.

Each entry is somebody's code, so it is loaded and played in a process of its own. One that fails,
hangs or kills its process loses only its own row.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from threading import Event
from typing import TypeVar

import numpy as np

from fairdraw.games.own_copy import OwnCopy
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.options.terms import Options
from fairdraw.processes import cores, process_pool
from fairdraw.roles.cheaters import descriptions, plot_of, strategy_named
from fairdraw.terms.resolve import resolve
from fairdraw.user_code import describe
from fairdraw.valuing.exact import tabulated
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.sampling.rules import rule_of
from fairdraw_lab.ranking import Ranking, rank
from fairdraw_lab.simulator import RunFigures, Simulation
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import WorstCase, after_samples, solver_for

T = TypeVar("T")

_OPTIMUM_WORK = 10**10
"""The optimum is left out if it could take more updates than this: some seconds."""
_POLL_SECONDS = 0.1
_entry: tuple[Plot, str | type[Strategy], int]
"""In a worker: the plot, the adversary and the seed."""


def rank_adversaries(
    game: Game,
    options: Options,
    attack: Attack,
    adversaries: Sequence[str],
    *,
    runs: int,
    seed: int,
    timeout: float,
    processes: int | None,
    computing: Computing,
    progress: Progress = no_progress,
) -> Ranking:
    """Play each of the adversaries in the cast of `attack`. A run may take `timeout` seconds."""
    parameters = resolve(options, game)
    if is_costly(game) and not parameters.sealed:
        # A table can be sent to each entry's process, and spares them all the same computation.
        if len(game.players) > MAX_ENUMERATED:
            raise BadInput(f"ranking takes a costly game of up to {MAX_ENUMERATED} players")
        with OwnCopy(computing=computing).evaluating(game, progress) as ready:
            game = tabulated(ready, exact=True)
    plot, names = plot_of(attack, game, parameters), list(dict.fromkeys(adversaries))
    examination = _Examination(plot, seed, runs, timeout)
    with ThreadPoolExecutor(processes or cores()) as threads:
        try:
            honest = threads.submit(examination.play, Strategy)
            entries = [threads.submit(examination.play, name) for name in names]
            while wait([honest, *entries], _POLL_SECONDS).not_done:
                progress("Runs", len(examination.finished), runs * (1 + len(names)))
        finally:
            examination.stopped.set()
    played, failures = {}, {}
    for name, entry in zip(names, entries, strict=True):
        try:
            played[name] = entry.result()
        except BadInput as error:
            failures[name] = error.template
    return rank(plot, honest.result(), played, failures, _optimum(plot))


@dataclass(frozen=True)
class _Examination:
    """What all the entries play, each from a thread that waits for its process."""

    plot: Plot
    seed: int
    runs: int
    timeout: float
    finished: list[RunFigures] = field(default_factory=list)
    stopped: Event = field(default_factory=Event)

    def play(self, adversary: str | type[Strategy]) -> list[RunFigures]:
        """The figures of each run. `BadInput` says why an entry has none."""
        found: list[RunFigures] = []
        with process_pool(1, partial(_keep, (self.plot, adversary, self.seed))) as pool:
            try:
                self._result(pool.submit(_warm_up), "starting", math.inf)
                for number in range(self.runs):
                    run = pool.submit(_outcome, number)
                    found.append(self._result(run, f"run {number + 1:,}", self.timeout))
                    self.finished.append(found[-1])
            except BrokenExecutor:
                raise BadInput(f"its process died in run {len(found) + 1:,}") from None
        return found

    def _result(self, future: Future[T], what: str, seconds: float) -> T:
        deadline = time.monotonic() + seconds
        while not self.stopped.is_set() and time.monotonic() < deadline:
            if wait([future], _POLL_SECONDS).done:
                return future.result()
        raise BadInput(f"{what} took over {seconds:g} s ({option('timeout')})")


def _keep(entry: tuple[Plot, str | type[Strategy], int]) -> None:
    global _entry
    _entry = entry


@cache
def _simulation() -> Simulation:
    plot, adversary, seed = _entry
    strategy = strategy_named(adversary)
    unaimed = replace(plot, favour=None) if strategy is Strategy else plot
    return Simulation(unaimed, strategy, seed, paired=True)


def _warm_up() -> None:
    """Do what is ours and slow before the clock starts: imports, and a built-in's preparation."""
    if _entry[1] in descriptions():
        _simulation().coalition(np.random.default_rng(0))


def _outcome(number: int) -> RunFigures:
    try:
        return _simulation().outcome(number)
    except BadInput:
        raise
    except BaseException as error:  # Such as the SystemExit of an entry that calls exit().
        raise BadInput(f"it raised {describe(error)}") from None


def _optimum(plot: Plot) -> WorstCase | None:
    """The optimal attack's result, if that is known for this plot."""
    parameters, players = plot.parameters, len(plot.game.players)
    fixed = not rule_of(parameters, players).watches_violations
    if not fixed or plot.rate is not None or plot.favour is not None:
        return None
    if parameters.protocol == "naive" and len(plot.coalition) < players - 1:
        return None
    # With no limit the samples are attacked alike, unless the violators stay punished.
    samples = 1 if plot.budget is None and parameters.punish == "transient" else parameters.samples
    budget = players if plot.budget is None else plot.budget
    with suppress(BadInput):  # The game has too many states, or the lab's extra is missing.
        if solver := solver_for(parameters.protocol, parameters.punish):
            states = States(plot.game, plot.victim, plot.coalition)
            return after_samples(states, budget, samples, solver=solver, most_work=_OPTIMUM_WORK)
    return None
