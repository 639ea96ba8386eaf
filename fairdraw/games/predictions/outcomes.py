"""Reads the outcome of each of a contest's questions."""

from functools import cache
from typing import Any

import numpy as np

from fairdraw.games.predictions.matching import bad_cell, first_repeat, matched, open_sheet
from fairdraw.sheets.records import Records
from fairdraw_common.errors import BadInput
from fairdraw_common.games.predictions.contest import MAX_OUTCOME, Contest, Outcomes, cell_key
from fairdraw_common.names import listed

_NO_OR_YES = {"0": 0, "no": 0, "false": 0, "1": 1, "yes": 1, "true": 1}


def read_outcomes(contest: Contest, source: Any, **hints: Any) -> Outcomes:
    """The outcomes in a file or a DataFrame. `hints` are `decimal`, `sheet` and `encoding`."""
    return outcomes_in(contest, open_sheet(source, "the outcomes", contest.target, **hints))


def outcomes_in(contest: Contest, records: Records) -> Outcomes:
    """One outcome for every question, in the contest's order. Other rows are left out."""
    column = records.find(contest.target)
    rows, questions = matched(contest, records)
    if repeat := first_repeat(questions):
        raise BadInput(
            f"{rows.name}: {rows.place(repeat[0])} and {rows.place(repeat[1])} both give the "
            f"outcome of the question with {contest.describe(questions[repeat[0]])}; keep one"
        )
    outcomes = np.full(len(contest.questions), np.nan)
    outcomes[questions] = (
        _classes(contest, rows, column) if contest.classes else rows.floats(column)
    )
    if (too_large := np.abs(outcomes[questions]) > MAX_OUTCOME).any():
        problem = f"is too large: the limit is {MAX_OUTCOME:g}"
        raise bad_cell(rows, int(too_large.argmax()), column, problem)
    if len(lacking := np.flatnonzero(np.isnan(outcomes))):
        raise BadInput(
            f"{rows.name} has no outcome for {len(lacking):,} of the {len(outcomes):,} questions. "
            f"The first has {contest.describe(int(lacking[0]))}"
        )
    outcomes += 0  # −0 and 0 are one outcome, and must have one seal.
    return outcomes


def _classes(contest: Contest, rows: Records, column: int) -> list[int]:
    """The index of each row's class. If the classes are no and yes, any spelling of those does."""
    indices = {cell_key(name): index for index, name in enumerate(contest.classes)}
    no_and_yes = [_NO_OR_YES.get(name.lower()) for name in contest.classes] == [0, 1]

    @cache
    def index_of(cell: str) -> int:
        return indices.get(cell_key(cell), _NO_OR_YES.get(cell.lower(), -1) if no_and_yes else -1)

    found = list(map(index_of, rows.column(column)))
    if -1 in found:
        problem = f"is none of the classes, which are {listed(contest.classes)}"
        raise bad_cell(rows, found.index(-1), column, problem)
    return found
