"""Reads one party's predictions, and says what was taken, since a seal cannot be mended."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fairdraw.games.predictions.matching import (
    bad_cell,
    first_repeat,
    matched,
    open_sheet,
)
from fairdraw.sheets.numbers import MISSING_NUMBERS, is_number
from fairdraw.sheets.records import Records
from fairdraw.sheets.text import encoding_note
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.arithmetic import Floats, Indices
from fairdraw_common.games.predictions.contest import Answers, Contest, cell_key
from fairdraw_common.names import listed

# A model that gives NaN has failed, which its owner should hear of before it seals.
_SKIPPED = {cell for cell in MISSING_NUMBERS if cell.lower() != "nan"}
_LARGEST = float(np.finfo(np.float32).max)
_SUM_TOLERANCE = 0.02
"""Probabilities that were rounded for display may miss a sum of 1 by this much."""


@dataclass(frozen=True)
class Submission:
    """A party's answers, and how they were read."""

    answers: Answers
    answered: int
    skipped: int
    unknown: int
    """The rows that were left out, for being of no question or of no level."""
    lines: tuple[str, ...]
    """The same for people."""


def read_answers(contest: Contest, source: Any, **hints: Any) -> Submission:
    """The predictions in a file or a DataFrame. `hints` are `decimal`, `sheet` and `encoding`."""
    return answers_in(contest, open_sheet(source, "the predictions", contest.ids[0], **hints))


def answers_in(contest: Contest, records: Records) -> Submission:
    """The predictions in these records. Cells of rows that match no question are not read."""
    columns = _prediction_columns(contest, records)
    rows, slots = matched(contest, records)
    if contest.quantile is not None:
        rows, slots = _by_level(contest, rows, slots)
    unknown = len(records) - len(rows)
    numbers = _numbers(contest, rows, columns)
    filled = np.flatnonzero(~np.isnan(numbers[:, 0]))
    if not len(filled):
        raise BadInput(f"{records.name} answers no question: every prediction in it is blank")
    rows, slots, numbers = rows.select(filled.tolist()), slots[filled], numbers[filled]
    _refuse_repeats(contest, rows, slots)
    answers = np.full(contest.shape, np.nan, np.float32)
    if contest.quantile is None:
        # Of two classes' columns, only the second's is kept.
        answers[slots] = numbers[:, -contest.width :]
    else:
        answers.flat[slots] = numbers[:, 0]
        _refuse_missing_levels(contest, rows, slots, answers)
    answers += 0  # −0 becomes 0, so that every reader seals the same bytes.
    skipped = np.flatnonzero(np.isnan(answers[:, 0]))
    lines = _account(contest, records, columns, skipped, unknown)
    return Submission(answers, len(answers) - len(skipped), len(skipped), unknown, lines)


def levels_in(records: Records, heading: str) -> Floats:
    """Each record's quantile level to six decimals, or NaN where the cell holds no number."""
    column = records.find(heading)
    words = {cell for cell in set(records.column(column)) if not is_number(cell)}
    return records.floats(column, blank=np.nan, missing=words).round(6)


def _prediction_columns(contest: Contest, records: Records) -> list[int]:
    """The target's column, or else a column for each class. Of two, the second's is enough."""
    classes = contest.classes
    if not classes or (len(classes) == 2 and records.lookup(contest.target) is not None):
        return [records.find(contest.target)]
    found = [_class_column(records, name) for name in classes]
    needed = slice(-contest.width, None)
    if None in found[needed]:
        lacking = classes[needed][found[needed].index(None)]
        either = f", or a column {contest.target!r} with that of {classes[1]!r}"
        raise BadInput(
            f"{records.name}: there is no column {lacking!r}. Give each class's probability in a "
            f"column that is named for it ({listed(classes)}){either if len(classes) == 2 else ''}"
        )
    return [column for column in found if column is not None]


def _class_column(records: Records, name: str) -> int | None:
    """A program may write the class 1 as the heading 1.0."""
    if (column := records.lookup(name)) is not None:
        return column
    alike = (heading for heading in records.header if cell_key(heading) == cell_key(name))
    return next(map(records.find, alike), None)


def _by_level(contest: Contest, rows: Records, questions: Indices) -> tuple[Records, Indices]:
    """The rows at one of the contest's levels, and each one's place among all of the numbers."""
    assert contest.quantile is not None
    places = {float(level): place for place, level in enumerate(contest.levels)}
    found = levels_in(rows, contest.quantile).tolist()
    levels = np.array([places.get(level, -1) for level in found], np.intp)
    known = np.flatnonzero(levels >= 0)
    if not len(known):
        problem = f"is none of the levels, {listed(contest.levels)}, and nor is any other row's"
        raise bad_cell(rows, 0, rows.find(contest.quantile), problem)
    return rows.select(known.tolist()), questions[known] * contest.width + levels[known]


def _numbers(contest: Contest, rows: Records, columns: list[int]) -> Floats:
    """Rows × columns, with a row of NaN where the party left the prediction blank."""
    numbers = np.column_stack([rows.floats(c, blank=np.nan, missing=_SKIPPED) for c in columns])
    blank = np.isnan(numbers)
    partly_blank = blank & ~blank.all(axis=1, keepdims=True)
    faults = {"is blank, though another class has a probability": partly_blank}
    if contest.probabilities:
        faults["is not a probability from 0 to 1"] = (numbers < 0) | (numbers > 1)
    else:
        faults[f"is too large: the limit is {_LARGEST:.1e}"] = np.abs(numbers) > _LARGEST
    for problem, cells in faults.items():
        if cells.any():
            row, column = np.argwhere(cells)[0].tolist()
            raise bad_cell(rows, row, columns[column], problem)
    sums = numbers.sum(axis=1)
    if len(columns) > 1 and (off := np.abs(sums - 1) > _SUM_TOLERANCE + 1e-9).any():
        row = int(off.argmax())
        raise BadInput(
            f"{rows.name}: {rows.place(row)}: the probabilities of {listed(contest.classes)} add "
            f"up to {sums[row]:.4g}, and not to 1"
        )
    return numbers


def _refuse_repeats(contest: Contest, rows: Records, slots: Indices) -> None:
    if not (repeat := first_repeat(slots)):
        return
    question, level = divmod(int(slots[repeat[0]]), len(contest.levels) or 1)
    at_level = f", at level {contest.levels[level]}" if contest.levels else ""
    raise BadInput(
        f"{rows.name}: {rows.place(repeat[0])} and {rows.place(repeat[1])} both answer the "
        f"question with {contest.describe(question)}{at_level}; keep one"
    )


def _refuse_missing_levels(
    contest: Contest, rows: Records, slots: Indices, answers: Answers
) -> None:
    lacking = np.isnan(answers)
    if not (partial := lacking.any(axis=1) & ~lacking.all(axis=1)).any():
        return
    question = int(partial.argmax())
    row, level = int((slots // contest.width == question).argmax()), lacking[question].argmax()
    raise BadInput(
        f"{rows.name}: the question with {contest.describe(question)}, which {rows.place(row)} "
        f"answers, has nothing at level {contest.levels[level]}; give all of its levels, or none"
    )


def _account(
    contest: Contest, records: Records, columns: list[int], skipped: Indices, unknown: int
) -> tuple[str, ...]:
    questions = len(contest.questions)
    lines = [
        f"{records.name}: {questions - len(skipped):,} of {questions:,} questions answered, "
        f"{len(skipped):,} skipped, and {unknown:,} unknown rows left out."
    ]
    if len(skipped):
        first = contest.describe(int(skipped[0]))
        lines.append(f"A skipped question counts as the baseline's answer. The first has {first}.")
    if len(contest.classes) == 2:
        lines.append(
            f"Its column {records.header[columns[-1]]!r} is taken as the probability of "
            f"{contest.classes[1]!r}, and not of {contest.classes[0]!r}."
        )
    keys = (*contest.ids, *filter(None, [contest.quantile]))
    used = {*columns, *map(records.find, keys)}
    if unused := [name for at, name in enumerate(records.header) if name and at not in used]:
        lines.append(f"Columns left out: {listed([repr(name[:40]) for name in unused])}.")
    if note := encoding_note(records.encoding):
        lines.append(f"Its text was read as {note}.")
    return tuple(lines)
