"""Experiments without a network: many simulated runs, and the computed worst case."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Literal, Unpack

from fairdraw.arguments import checked
from fairdraw.folder.write import OutFolder
from fairdraw.games.own_copy import OwnCopy
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.options.quantities import Number, exact
from fairdraw.options.terms import Options
from fairdraw.processes import cores, process_pool
from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw.terms.resolve import resolve
from fairdraw_common.attacks.strategy import Strategy
from fairdraw_common.display.shares_csv import as_csv
from fairdraw_common.errors import BadInput, FairdrawError, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.names import index_of
from fairdraw_common.progress import Progress, no_progress
from fairdraw_lab.simulator import RunFigures, Simulation
from fairdraw_lab.states import States
from fairdraw_lab.summary import Summary, summarise
from fairdraw_lab.worst_case import WorstCase, after_samples, least_samples, solver_for

_CHUNKS_A_PROCESS = 100
_LEAST_EPSILON = Fraction(1, 10**9)
_simulation: Simulation
"""A worker's own copy, which keeps what the game and the strategy have cached."""


@checked
def simulate(
    game: Game,
    options: Options | None = None,
    attack: Attack | None = None,
    *,
    runs: int = 1000,
    watch: str | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    processes: int | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Summary:
    """Play many whole runs with no network, and keep the victim's figures from each.

    With no `attack` everyone is honest, and the figures are those of the player `watch`, or else
    of the first. `out` is a CSV file, or a folder for runs.csv.
    """
    _check_least(runs=(runs, 1), seed=(seed, 0), processes=(processes, 1))
    if attack and watch not in (None, attack.victim):
        raise BadInput(f"{option('watch')} is for runs with no attack; an attack has its victim")
    attack = attack or Attack(Strategy, victim=watch or game.players[0])
    strategy, progress = strategy_named(attack.adversary), progress or no_progress
    file = out and (Path(out) if Path(out).suffix.lower() == ".csv" else Path(out, "runs.csv"))
    folder = OutFolder(file.parent) if file else None
    # A costly game's values come from this process's cache, and `jobs` spreads their computation.
    processes = 1 if is_costly(game) else processes or cores()
    with OwnCopy(computing=computing).evaluating(game) as ready:
        plot, found = plot_of(attack, ready, resolve(options or Options(), ready)), []
        for outcome in outcomes(Simulation(plot, strategy, seed), runs, processes):
            found.append(outcome)
            progress("Runs", len(found), runs)
    summary = summarise(plot, found)
    if file and folder:
        rows = summary.rows
        folder.write(file.name, [as_csv([rows[0].keys(), *(row.values() for row in rows)])])
    return summary


def outcomes(simulation: Simulation, runs: int, processes: int) -> Iterator[RunFigures]:
    """Play the runs, in this process or in a pool, and give their figures in order."""
    processes = min(processes, runs)
    if processes == 1:
        yield from map(simulation.outcome, range(runs))
        return
    chunk = max(1, runs // (processes * _CHUNKS_A_PROCESS))
    with process_pool(processes, partial(_keep, simulation)) as pool:
        try:
            yield from pool.map(_outcome, range(runs), chunksize=chunk)
        except BrokenExecutor:
            advice = f"perhaps for lack of memory; try {option('processes', 1)}"
            raise FairdrawError(f"a simulating process died, {advice}") from None


@checked
def worst_case(
    game: Game,
    victim: str,
    budget: int,
    *,
    samples: int | None = None,
    epsilon: Number | None = None,
    protocol: str = "seq",
    punish: Literal["transient", "perpetual"] = "transient",
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> WorstCase:
    """The victim's expected share if all the others cheat as well as `budget` violations allow.

    It is that after `samples`, or after the least samples that keep its loss within `epsilon`.
    """
    if (samples is None) == (epsilon is None):
        raise BadInput(f"give either {option('samples')} or {option('epsilon')}")
    _check_least(budget=(budget, 0), samples=(samples, 1))
    allowed = _LEAST_EPSILON if epsilon is None else exact("epsilon", epsilon)
    if not _LEAST_EPSILON <= allowed < 1:
        raise BadInput(f"{option('epsilon')} must be at least 1e-9 and below 1, not {epsilon}")
    if (solver := solver_for(protocol.lower().removesuffix("perm"), punish)) is None:
        raise BadInput(
            f"the worst case is known for {option('protocol', 'seq')}, and with transient "
            f"punishment for {option('protocol', 'naive')}"
        )
    if punish == "perpetual" and not (
        game.supermodular if game.sense == "gain" else game.submodular
    ):
        raise BadInput(
            f"{option('punish', 'perpetual')} is only for a gain that is known to be supermodular, "
            "or a cost that is known to be submodular"
        )
    player, stage = index_of(victim, game.players), partial(progress or no_progress, "Samples")
    with OwnCopy(computing=computing).evaluating(game, progress) as ready:
        states = States(ready, player)
    if samples is None:
        return least_samples(states, [(budget, allowed)], stage, solver)[0]
    return after_samples(states, budget, samples, stage, solver)


def _check_least(**limits: tuple[int | None, int]) -> None:
    for name, (number, least) in limits.items():
        if number is not None and number < least:
            raise BadInput(f"{option(name)} must be at least {least}, not {number}")


def _keep(simulation: Simulation) -> None:
    global _simulation
    _simulation = simulation


def _outcome(number: int) -> RunFigures:
    return _simulation.outcome(number)
