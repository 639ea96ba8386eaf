"""The victim's expected share under the optimal attack, and the samples it needs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairdraw_common.errors import BadInput, needs_extra, option
from fairdraw_common.progress import StageProgress, no_stage_progress
from fairdraw_lab.limits import WORK_LIMIT, short_count
from fairdraw_lab.naive import NaiveRecurrence
from fairdraw_lab.recurrence import Recurrence
from fairdraw_lab.states import States

Solver = Callable[[States, int], Recurrence]
"""Makes a recurrence from the states and the budget. The default is that of plain seq."""

_TIE = 1e-11
"""A loss within this part of what ε allows counts as allowed: exact ties are common."""


@dataclass(frozen=True)
class WorstCase:
    """The victim's expected share after so many samples."""

    samples: int
    expected: float
    error: float
    """The most by which `expected` is off because the recurrence stopped early."""
    shapley: float
    """The victim's Shapley value."""


def solver_for(protocol: str, punish: str) -> Solver | None:
    """The recurrence for this protocol and punishment, if there is one. Two of them need Numba."""
    match protocol, punish:
        case "naive", "transient":
            return NaiveRecurrence
        case "seq", "transient":
            return _seq_solver()
        case "seq", "perpetual":
            with needs_extra("lab", "the worst case"):
                from fairdraw_lab.perpetual import PerpetualRecurrence
            return PerpetualRecurrence
    return None


def _seq_solver() -> Solver:
    with needs_extra("lab", "the worst case"):
        from fairdraw_lab.seq import SeqRecurrence
    return SeqRecurrence


def after_samples(
    states: States,
    budget: int,
    samples: int,
    progress: StageProgress = no_stage_progress,
    solver: Solver | None = None,
    most_work: int | None = None,
) -> WorstCase:
    """The expected share after `samples` (T) samples, against `budget` (C) violations."""
    recurrence = (solver or _seq_solver())(states, min(budget, samples * (states.players - 1)))
    if not recurrence.settles and samples * recurrence.work > (most_work or WORK_LIMIT):
        raise BadInput(
            f"{short_count(samples)} samples of {short_count(recurrence.work)} updates each are "
            "past the limit. Ask for fewer samples or a smaller budget."
        )
    done = 0
    for chunk in recurrence.unroll(samples, most_work):
        done += len(chunk)
        progress(done, samples)
    error = recurrence.tolerance(chunk[-1]) if done < samples else 0.0
    return _worst_case(states, samples, chunk[-1, -1], error)


def least_samples(
    states: States,
    goals: Sequence[tuple[int, Fraction]],
    progress: StageProgress = no_stage_progress,
    solver: Solver | None = None,
) -> list[WorstCase]:
    """For each (budget, ε), the least T whose expected loss is at most ε·φ a sample."""
    if states.scale == 0:
        return [WorstCase(1, 0.0, 0.0, 0.0) for _ in goals]
    if states.shapley <= 0:
        raise BadInput(
            "the victim's Shapley value is not positive, so no fraction of it can be promised. "
            f"Give {option('samples')} instead of {option('epsilon')}."
        )
    recurrence = (solver or _seq_solver())(states, max(budget for budget, _ in goals))
    columns = [recurrence.column(budget) for budget, _ in goals]
    allowed = [float(epsilon) * states.shapley * (1 + _TIE) for _, epsilon in goals]
    # A violation costs the victim at most the range of its marginal contributions.
    most = math.ceil(recurrence.budget * np.ptp(states.graph.marginal) / min(allowed)) + 1
    found: dict[int, WorstCase] = {}
    done = 0
    for chunk in recurrence.unroll(most):
        samples = np.arange(done + 1, done + len(chunk) + 1)
        for goal, column in enumerate(columns):
            met = np.flatnonzero(chunk[:, column] <= allowed[goal] * samples)
            if goal not in found and len(met):
                found[goal] = _worst_case(states, int(samples[met[0]]), chunk[met[0], column], 0.0)
        done += len(chunk)
        progress(done, most)
        if len(found) == len(goals):
            break
    for goal, column in enumerate(columns):
        if goal not in found:
            loss = chunk[-1, column]
            error = recurrence.tolerance(chunk[-1])
            found[goal] = _worst_case(states, math.ceil(loss / allowed[goal]), loss, error)
    return [found[goal] for goal in range(len(goals))]


def _worst_case(states: States, samples: int, loss: float, error: float) -> WorstCase:
    return WorstCase(
        samples, states.shapley - states.harm * float(loss) / samples, error, states.shapley
    )
