"""Plays several adversaries on the same honest randomness, and ranks them.

Each entry is somebody's code, so it is loaded and played in a process of its own. One that fails,
hangs or kills its process loses only its own row.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from threading import Event

from fairdraw.games.own_copy import OwnCopy
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.options.terms import Options
from fairdraw.processes import cores, process_pool
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.terms.resolve import resolve
from fairdraw.user_code import describe
from fairdraw.valuing.exact import tabulated
from fairdraw_common.attacks.strategy import Plot, Strategy
from fairdraw_common.errors import BadInput, FairdrawError, option
from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.sampling.rules import rule_of
from fairdraw_lab.ranking import Ranking, rank
from fairdraw_lab.simulator import RunFigures, Simulation
from fairdraw_lab.states import States
from fairdraw_lab.worst_case import RECURRENCES, WorstCase, after_samples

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
            raise BadInput(f"a costly game can be ranked on with up to {MAX_ENUMERATED} players")
        with OwnCopy(computing=computing).evaluating(game, progress) as ready:
            game = tabulated(ready, exact=True)
    plot, names = plot_of(attack, game, parameters), list(dict.fromkeys(adversaries))
    finished, stop = list[None](), Event()
    played = partial(_played, plot, seed, runs, timeout, partial(finished.append, None), stop)
    with ThreadPoolExecutor(processes or cores()) as threads:
        try:
            honest, *entries = (threads.submit(played, name) for name in (Strategy, *names))
            while wait([honest, *entries], _POLL_SECONDS).not_done:
                progress("Runs", len(finished), runs * (1 + len(names)))
        finally:
            stop.set()
    if isinstance(unharmed := honest.result(), str):
        raise BadInput(f"even with nobody cheating, {unharmed}")
    results = {name: entry.result() for name, entry in zip(names, entries, strict=True)}
    return rank(plot, unharmed, results, _optimum(plot))


def _played(
    plot: Plot,
    seed: int,
    runs: int,
    timeout: float,
    tick: Callable[[], None],
    stop: Event,
    adversary: str | type[Strategy],
) -> list[RunFigures] | str:
    """The figures of each run, or why there are none, in words that may name options."""
    found = []
    with process_pool(1, partial(_keep, (plot, adversary, seed))) as pool:
        try:
            for number in range(runs):
                future, waited = pool.submit(_outcome, number), 0.0
                while wait([future], _POLL_SECONDS).not_done:
                    waited += _POLL_SECONDS
                    if waited > timeout or stop.is_set():
                        return f"run {number + 1:,} took over {timeout:g} s ({option('timeout')})"
                if isinstance(outcome := future.result(), str) or stop.is_set():
                    return str(outcome)
                found.append(outcome)
                tick()
        except BrokenExecutor:
            return f"its process died in run {len(found) + 1:,}"
    return found


def _keep(entry: tuple[Plot, str | type[Strategy], int]) -> None:
    global _entry
    _entry = entry


@cache
def _simulation() -> Simulation:
    plot, adversary, seed = _entry
    strategy = strategy_named(adversary)
    unaimed = replace(plot, favour=None) if strategy is Strategy else plot
    return Simulation(unaimed, strategy, seed, paired=True)


def _outcome(number: int) -> RunFigures | str:
    try:
        return _simulation().outcome(number)
    except FairdrawError as error:
        return error.template
    except BaseException as error:  # Such as the SystemExit of an entry that calls exit().
        return f"it raised {describe(error)}"


def _optimum(plot: Plot) -> WorstCase | None:
    """The victim's expected share under the optimal attack, if that is known for this plot."""
    parameters, players = plot.parameters, len(plot.game.players)
    fixed = not rule_of(parameters, players).watches_violations
    model = (parameters.protocol, parameters.punish)
    if not fixed or plot.rate is not None or plot.favour is not None or model not in RECURRENCES:
        return None
    if parameters.protocol == "naive" and len(plot.coalition) < players - 1:
        return None
    # With no limit the samples are attacked alike, unless the violators stay punished.
    samples = 1 if plot.budget is None and parameters.punish == "transient" else parameters.samples
    budget = players if plot.budget is None else plot.budget
    with suppress(BadInput):  # The game has too many states, or the lab's extra is missing.
        states = States(plot.game, plot.victim, plot.coalition)
        return after_samples(states, budget, samples, model=model, most_work=_OPTIMUM_WORK)
    return None
