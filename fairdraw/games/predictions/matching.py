"""Matches a spreadsheet's rows to a contest's questions, by their ids."""

import os
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from fairdraw.sheets.frame import is_frame
from fairdraw.sheets.records import Records, read_records
from fairdraw_common.errors import BadInput
from fairdraw_common.games.algorithms.arithmetic import Indices
from fairdraw_common.games.predictions.contest import Contest, cell_key


def open_sheet(source: Any, what: str, heading: str, **hints: Any) -> Records:
    """The records of a file or DataFrame whose header holds `heading`. `what` names a DataFrame."""
    if not is_frame(source) and not isinstance(source, str | os.PathLike):
        raise BadInput(f"{what} must be a path or a DataFrame, not {source!r:.40}")
    name = f"the DataFrame of {what}" if is_frame(source) else None
    records = read_records(source, name=name, heading=heading, **hints)
    records.check_whole_rows()
    return records


def id_keys(records: Records, ids: Sequence[str]) -> Iterator[tuple[Decimal | str, ...]]:
    """For each record, the keys of its cells in the id columns."""
    key = cache(cell_key)
    return zip(*(map(key, records.column(records.find(name))) for name in ids), strict=True)


def matched(contest: Contest, records: Records) -> tuple[Records, Indices]:
    """The records that are about a question, and the number of that question for each."""
    numbered = contest.numbered
    numbers = np.array([numbered.get(key, -1) for key in id_keys(records, contest.ids)], np.intp)
    known = np.flatnonzero(numbers >= 0)
    if not len(known):
        raise BadInput(f"{records.name} matches no question: {_why_none_match(contest, records)}")
    return records.select(known.tolist()), numbers[known]


def first_repeat(numbers: Indices) -> tuple[int, int] | None:
    """The places of the first number that comes again: where it first stands, and where next."""
    seen: dict[int, int] = {}
    for place, number in enumerate(numbers.tolist()):
        if (first := seen.setdefault(number, place)) != place:
            return first, place
    return None


def bad_cell(records: Records, row: int, column: int, problem: str) -> BadInput:
    """The error for one cell, which names its file, row and column."""
    return BadInput(
        f"{records.name}: {records.place(row)}, column {records.header[column]!r}: "
        f"{records.glance(column)[row][:40]!r} {problem}"
    )


def _why_none_match(contest: Contest, records: Records) -> str:
    for heading, asked in zip(contest.ids, zip(*contest.questions, strict=True), strict=True):
        given = records.column(records.find(heading))
        if set(map(cell_key, set(asked))).isdisjoint(map(cell_key, set(given))):
            return (
                f"its column {heading!r} has cells such as {given[0][:40]!r}, where the questions "
                f"have {asked[0][:40]!r}"
            )
    return f"no row has all the ids of one, such as {contest.describe(0)}"
