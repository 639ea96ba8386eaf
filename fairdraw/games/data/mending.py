"""Slips in owners' files that have only one meaning, and so are put right and reported.

Earlier releases took a total for a record, and a label's other spelling for another label.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from fairdraw.sheets.numbers import MISSING_NUMBERS, TOTAL_WORD
from fairdraw.sheets.records import Records
from fairdraw_common.games.algorithms.arithmetic import Floats

YES_OR_NO = {"true": 1, "yes": 1, "false": 0, "no": 0}
"""Words that stand for 1 and 0, in lower case."""
_FLAGS = {**YES_OR_NO, "t": 1, "y": 1, "1": 1, "f": 0, "n": 0, "0": 0}
_MISSING_MARKS = {mark.lower() for mark in MISSING_NUMBERS}
_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0{1,2})?")
_SUMMARY = re.compile(rf"^(?:{TOTAL_WORD}|average|mean):?$", re.IGNORECASE | re.MULTILINE)
_AVERAGE = ("average", "mean")


def summary_labels(records: Records) -> dict[int, str]:
    """The rows that have a cell such as "Total", with that cell. A common one is a category."""
    labels: dict[int, str] = {}
    for column in range(len(records.header)):
        cells = records.glance(column)
        text = "\n".join(cells)
        if not text.strip("0123456789.,-\n"):
            continue  # Searching plain numbers would take a tenth of the whole reading.
        words = {found[0] for found in _SUMMARY.finditer(text)}
        rows = {row: cell for row, cell in enumerate(cells) if cell in words} if words else {}
        if 4 * len(rows) <= len(cells):
            labels |= rows
    return labels


def summary_rows(numbers: Floats, labels: Mapping[int, str]) -> list[int]:
    """The rows that sum up others: those so labelled that add up, and a last row that does."""
    last = len(numbers) - 1
    is_record = np.ones(len(numbers), bool)
    is_record[list(labels)] = False
    records = numbers[is_record]
    total, found, block_start = np.nansum(records, axis=0), [], 0
    for row in sorted(labels):
        block, block_start = numbers[block_start:row], row + 1
        if labels[row].lower().startswith(_AVERAGE):
            mean = total / np.maximum(np.count_nonzero(~np.isnan(records), axis=0), 1)
            is_summary = row >= last - 2 and _matching(numbers[row], mean, 1e-2) == 1
        else:
            sums = [total, np.nansum(block, axis=0)] if len(block) > 2 else [total]
            adds_up = any(_matching(numbers[row], expected, 1e-4) >= 0.5 for expected in sums)
            # A total that was not brought up to date is still far above any record.
            is_summary = adds_up or (row == last and _stands_out(numbers[row], records))
        if is_summary:
            found.append(row)
    if last > 3 and last not in labels:
        others = records[:-1]
        filled = np.count_nonzero(np.nan_to_num(numbers[last]))
        adds_up = _matching(numbers[last], np.nansum(others, axis=0), 1e-6) == 1
        if adds_up and (filled > 1 or last > 9) and _stands_out(numbers[last], others):
            found.append(last)
    return found


def _matching(row: Floats, expected: Floats, tolerance: float) -> float:
    """The part of a row's numbers that are as expected."""
    filled = ~np.isnan(row)
    close = np.isclose(row[filled], expected[filled], rtol=tolerance, atol=1e-9)
    return float(close.mean()) if len(close) else 0.0


def _stands_out(row: Floats, others: Floats) -> bool:
    """Whether most of a row's numbers are over twice the size of any other in their column."""
    filled = ~np.isnan(row)
    largest = np.abs(np.nan_to_num(others[:, filled])).max(axis=0, initial=0)
    return bool(2 * np.count_nonzero(np.abs(row[filled]) > 2 * largest) > filled.sum())


def respellings(own: Collection[str], known: Collection[str], is_target: bool) -> dict[str, str]:
    """For each of an owner's texts that the test rows lack, the one of theirs that it means."""
    as_flags = _are_flags(own) and _are_flags(known)
    meanings = defaultdict(list)
    for text in {*known, ""} if is_target else known:
        meanings[_meaning(text, as_flags)].append(text)
    meant = {text: meanings[_meaning(text, as_flags)] for text in own if text and text not in known}
    return {text: texts[0] for text, texts in meant.items() if len(texts) == 1}


def may_mean(text: str, meant: str) -> bool:
    """Whether `respellings` could take one text for the other, whatever else the files hold."""
    return _meaning(text, as_flags=True) == _meaning(meant, as_flags=True)


def _are_flags(texts: Iterable[str]) -> bool:
    return all(_meaning(text, as_flags=False) in {"", *_FLAGS} for text in texts)


def _meaning(text: str, as_flags: bool) -> str:
    """A text without what programs add to it: "yes." is yes, 2.0 and 02 are 2, and \\N is empty."""
    if text in _MISSING_MARKS:
        return ""
    text = text.removesuffix(".")
    if whole := _WHOLE_NUMBER.fullmatch(text):
        text = whole[1]
    return str(_FLAGS.get(text, text)) if as_flags else text
