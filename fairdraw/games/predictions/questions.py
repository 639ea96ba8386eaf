"""Makes a contest from a sheet of questions and the options, and fills in their defaults."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from fairdraw.arguments import check_fields
from fairdraw.games.predictions.answers import answers_in, levels_in
from fairdraw.games.predictions.matching import bad_cell, id_keys, matched, open_sheet
from fairdraw.games.predictions.outcomes import outcomes_in
from fairdraw.options.predictions import PredictionOptions
from fairdraw.sheets.numbers import MISSING_NUMBERS, is_number
from fairdraw.sheets.records import Records
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field, at, tidy_name
from fairdraw_common.games.predictions.contest import (
    Answers,
    Contest,
    Outcomes,
    cell_key,
    check_size,
)
from fairdraw_common.games.predictions.metrics import METRICS
from fairdraw_common.names import listed

_ROW_NUMBERS = re.compile(r"|Unnamed: \d+")
_CELLS_TO_JUDGE_BY = 200


def read_contest(
    options: PredictionOptions, **hints: Any
) -> tuple[Contest, Outcomes | None, list[str]]:
    """The contest, its outcomes if `options.truth` is given, and lines that say what was read."""
    check_fields(PredictionOptions, vars(options))
    if not options.target:
        raise BadInput(f"a game of predictions needs {option('target')}, the column to predict")
    target = options.target
    truth, asked, baseline = (
        None if source is None else open_sheet(source, what, target, **hints)
        for source, what in (
            (options.truth, "the outcomes"),
            (options.questions, "the questions"),
            (options.baseline, "the baseline"),
        )
    )
    sheet = truth if asked is None else asked
    if sheet is None:
        raise BadInput(f"a game of predictions needs {option('truth')} or {option('questions')}")
    if truth is not None:
        target = truth.headings.names[truth.find(target)]
    ids = _id_headings(sheet, target, options.id)
    contest = Contest(target, ids, _questions(sheet, ids), "squared", "median")
    contest = _with_scoring(contest, options, truth, baseline)
    if baseline is not None:
        contest = replace(contest, baseline=_baseline_answers(contest, baseline))
    outcomes = None if truth is None else outcomes_in(contest, truth)
    return contest, outcomes, _account(contest, sheet)


def _id_headings(sheet: Records, target: str, given: Sequence[str] | str | None) -> tuple[str, ...]:
    names, outcome = sheet.headings.names, sheet.lookup(target)
    if given:
        columns = sorted(set(map(sheet.find, [given] if isinstance(given, str) else given)))
        if outcome in columns:
            raise BadInput(
                f"{option('id', target)} is the target, so it would give the answers away"
            )
        return tuple(names[column] for column in columns)
    ids = [n for at, n in enumerate(names) if at != outcome and not _ROW_NUMBERS.fullmatch(n)]
    if not ids:
        raise BadInput(f"{sheet.name}: add a column that identifies each question, such as 'id'")
    return tuple(ids)


def _questions(sheet: Records, ids: tuple[str, ...]) -> tuple[tuple[str, ...], ...]:
    """Each question's cells, sorted, since the order of a file's rows may betray the outcomes."""
    with at(sheet.name):
        check_size(len(sheet), len(ids), 1)
    row_of: dict[tuple[Decimal | str, ...], int] = {}
    for row, key in enumerate(id_keys(sheet, ids)):
        if (first := row_of.setdefault(key, row)) != row:
            raise BadInput(
                f"{sheet.name}: {sheet.place(first)} and {sheet.place(row)} are the same question, "
                f"since they agree in {listed(ids)}. Keep one, or add a column that tells them "
                f"apart and name it with {option('id')}"
            )
    cells = list(zip(*(sheet.column(sheet.find(name)) for name in ids), strict=True))
    in_order = sorted(row_of, key=lambda key: tuple(map(_sorts_by, key)))
    return tuple(tuple(map(tidy_name, cells[row_of[key]])) for key in in_order)


def _with_scoring(
    contest: Contest, options: PredictionOptions, truth: Records | None, baseline: Records | None
) -> Contest:
    """The contest with its metric, its way of combining, and its levels or classes."""
    metric = options.metric or _default_metric(contest, options, truth)
    predicts = METRICS[Field(metric, option("metric")).choice(METRICS)].predicts
    takes = {"quantile": "quantiles", "levels": "quantiles", "classes": "classes"}
    for name, kind in takes.items():
        if getattr(options, name) and kind != predicts:
            raise BadInput(
                f"{option(name)} is for predictions of {kind}, and {option('metric', metric)} "
                f"scores {predicts}"
            )
    return replace(
        contest,
        metric=metric,
        combine=options.combine or ("mean" if predicts == "classes" else "median"),
        quantile=options.quantile and tidy_name(options.quantile),
        levels=_levels(contest, options, baseline) if predicts == "quantiles" else (),
        classes=_classes(contest, options, truth, baseline) if predicts == "classes" else (),
    )


def _default_metric(contest: Contest, options: PredictionOptions, truth: Records | None) -> str:
    if options.quantile or options.levels:
        return "pinball"
    if options.classes:
        return "brier"
    if truth is None:
        return "squared"
    cells = truth.column(truth.find(contest.target))
    zero_or_one = set(map(cell_key, set(cells) - MISSING_NUMBERS)) == {0, 1}
    return "squared" if _mostly_numbers(cells) and not zero_or_one else "brier"


def _mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether at least half of a sample are numbers. It is sorted, so row order does not matter."""
    filled = sorted(cell for cell in cells if cell not in MISSING_NUMBERS)
    sample = filled[:: 1 + len(filled) // _CELLS_TO_JUDGE_BY]
    return 2 * sum(map(is_number, sample)) >= len(sample)


def _levels(
    contest: Contest, options: PredictionOptions, baseline: Records | None
) -> tuple[str, ...]:
    if not options.quantile:
        raise BadInput(
            f"{option('metric', 'pinball')} needs {option('quantile')}, the column that gives each "
            "row's level in the parties' files"
        )
    if options.levels:
        given = [Field(text, option("levels")).number() for text in _items(options.levels)]
        levels = np.array(given, np.float64).round(6)
        if not ((levels > 0) & (levels < 1)).all():
            raise BadInput(f"{option('levels')} must be above 0 and below 1, such as 0.1,0.5,0.9")
    elif baseline is not None:
        levels = levels_in(matched(contest, baseline)[0], options.quantile)
        levels = levels[(levels > 0) & (levels < 1)]
        if not len(levels):
            raise BadInput(f"{baseline.name}: {options.quantile!r} has no level between 0 and 1")
    else:
        raise BadInput(
            f"give the quantile levels with {option('levels')}, or a {option('baseline')}"
        )
    return tuple(f"{level:.6f}".rstrip("0") for level in np.unique(levels))


def _classes(
    contest: Contest, options: PredictionOptions, truth: Records | None, baseline: Records | None
) -> tuple[str, ...]:
    names: Iterable[str] = ("0", "1")
    if options.classes:
        names = _items(options.classes)
    elif baseline is not None and baseline.lookup(contest.target) is None and truth is None:
        ids = set(map(baseline.find, contest.ids))
        others = (n for at, n in enumerate(baseline.headings.names) if at not in ids)
        names = [name for name in others if not _ROW_NUMBERS.fullmatch(name)]
    elif truth is not None:
        names = _classes_among(truth, truth.find(contest.target))
    spelled = {cell_key(name): tidy_name(name) for name in sorted(set(names), reverse=True)}
    if len(spelled) < 2:
        raise BadInput(
            f"{contest.target!r} has only the class {listed(list(spelled.values()))}; name all "
            f"that it could have with {option('classes')}"
        )
    return tuple(spelled[key] for key in sorted(spelled, key=_sorts_by))


def _classes_among(truth: Records, column: int) -> list[str]:
    """The outcomes' cells. A blank is no class, and nor is NA among numbers."""
    cells = truth.column(column)
    numeric = _mostly_numbers(cells)
    for row, cell in enumerate(cells):
        if not cell or (numeric and cell in MISSING_NUMBERS):
            raise bad_cell(truth, row, column, "is no outcome, and every question needs one")
    return cells


def _baseline_answers(contest: Contest, baseline: Records) -> Answers:
    submission = answers_in(contest, baseline)
    if submission.skipped:
        first = contest.describe(int(np.isnan(submission.answers[:, 0]).argmax()))
        raise BadInput(
            f"{baseline.name}: a baseline must answer every question, and this one skips "
            f"{submission.skipped:,}. The first has {first}"
        )
    return submission.answers


def _items(given: Sequence[str | float] | str) -> list[str]:
    """The items of an option that may be repeated, and may list several with commas."""
    texts = [given] if isinstance(given, str) else map(str, given)
    return [item.strip() for text in texts for item in text.split(",") if item.strip()]


def _sorts_by(key: Decimal | str) -> tuple[bool, Decimal | str]:
    """Numbers by their value, and then texts by their code points."""
    return isinstance(key, str), key


def _account(contest: Contest, sheet: Records) -> list[str]:
    if contest.levels:
        answer = f"its quantiles at {len(contest.levels):,} levels"
    elif len(contest.classes) == 2:
        answer = f"the probability of {contest.classes[1]!r}, and not of {contest.classes[0]!r}"
    else:
        answer = f"a probability for each of {listed(contest.classes)}" if contest.classes else ""
    return [
        f"Read {len(contest.questions):,} questions from {sheet.name}, identified by "
        f"{listed(contest.ids)}. An answer is {answer or 'a number'}.",
        contest.sentence,
    ]
