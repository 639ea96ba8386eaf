"""One spreadsheet of a data game: which columns it has, and its cells as numbers or as text."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fairdraw.games.data.mending import YES_OR_NO, summary_labels, summary_rows
from fairdraw.games.data.rows import Rows
from fairdraw.options.reading import DecimalMark
from fairdraw.sheets.numbers import MISSING, MISSING_NUMBERS, currency_of, is_number, required_mark
from fairdraw.sheets.records import Records
from fairdraw.sheets.text import encoding_note
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.algorithms.arithmetic import Floats
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.kinds.data import Columns, Respelling, check_column_count
from fairdraw_common.games.numbers import parse_decimal
from fairdraw_common.names import heading_key, listed, lookalike_key

Respell = Callable[[str, Collection[str]], dict[str, str]]
"""From a column's name and an owner's texts in it, those to change and what they become."""

_ROW_NUMBERS = re.compile(r"|Unnamed: \d+")
_CELLS_TO_JUDGE_BY = 200
_YES_OR_NO_CELLS = {cell for word in YES_OR_NO for cell in (word, word.title(), word.upper())}


def folded(text: str) -> str:
    """A text as it is compared and hashed: owners write Male or male, and Excel writes TRUE."""
    return " ".join(map(lookalike_key, text.split()))


@dataclass
class DataSheet:
    """Turns a spreadsheet's records into `Rows`, and notes all that it leaves out or changes."""

    records: Records
    missing: Sequence[str] = ()
    """What else stands for a missing cell, as VALUE or COLUMN=VALUE."""
    mends: bool = True
    """False to read as earlier releases did, with none of `mending.py` and one mark a column."""
    notes: list[str] = field(default_factory=list)
    spellings: set[Respelling] = field(default_factory=set)
    missing_seen: set[str] = field(default_factory=set)
    """Those of `missing` that some cell was."""

    def heading(self, name: str) -> str:
        """This file's spelling of a column's name."""
        return self.records.headings.names[self.records.find(name)]

    def named_columns(self, owner: str | None) -> list[str]:
        """Every heading but the owner's, and those over mere row numbers."""
        names = (name for name in self.records.headings.names if not _ROW_NUMBERS.fullmatch(name))
        return [name for name in names if heading_key(name) != heading_key(owner or "")]

    def columns(self, target: str, names: Collection[str], text: Collection[str]) -> Columns:
        """These columns by what they hold: numbers if most cells do, unless `text` names it."""
        with at(self.records.name):
            check_column_count(len(names))
        as_text = set(map(self.heading, text))
        numbers = [name for name in names if name not in as_text and self.holds_numbers(name)]
        texts = [name for name in names if name not in numbers]
        target = self.heading(target)
        with at(self.records.name):
            return Columns(target, tuple(numbers), tuple(texts))

    def holds_numbers(self, name: str) -> bool:
        """Whether most of a column's cells are numbers, whatever the order of the rows."""
        marks = MISSING_NUMBERS if self.mends else MISSING
        cells = self.records.column(self.records.find(name))
        blanks = marks | self._marked(name, cells)
        cells = sorted(cell for cell in cells if cell not in blanks)
        sample = cells[:: 1 + len(cells) // _CELLS_TO_JUDGE_BY]
        return 2 * sum(map(is_number, sample)) > len(sample)

    def rows(self, columns: Columns, respell: Respell | None = None) -> Rows:
        """The rows of a file that is all one owner's, or is the test file."""
        return self.rows_by_owner(columns, None, respell)[""]

    def rows_by_owner(
        self, columns: Columns, owner: str | None, respell: Respell | None = None
    ) -> dict[str, Rows]:
        """The rows of each name in the column `owner`. With no such column, all are under ""."""
        records = self.records
        for name in columns.names:
            records.find(name)
        if self.mends:
            records.check_whole_rows()
        self._check_one_header(columns)
        if encoding := encoding_note(records.encoding):
            self._note(f"read as {encoding}")
        if records.above_header:
            self._note(f"left out what stands above the header, from {records.above_header[:40]!r}")
        owned = self._owned(owner)
        labels = summary_labels(records) if self.mends else {}
        numbers, currencies = self._numbers(columns, owned, set(labels.values()))
        is_record = self._without_summaries(columns, numbers, labels)
        texts = self._texts(columns, owned, is_record, respell if self.mends else None)
        kept = self._with_targets(columns, numbers, texts, is_record)
        places, split = np.array(records.row_numbers, np.intp), {}
        for name, indices in owned.items():
            own = indices[kept[indices]]
            if not is_record[indices].any():
                continue  # Only a total stands under this name.
            if owner is not None and not name:
                raise BadInput(f"{records.name}: {records.place(indices[0])} has no owner")
            if not len(own):
                whose = f" of {name!r}" if name else ""
                raise BadInput(f"{records.name}: no row{whose} has a value for {columns.target!r}")
            split[name] = Rows.sorted(
                records.name, columns, numbers[own], texts[own], places[own], currencies[name]
            )
        return split

    def _note(self, what: str) -> None:
        note = f"{self.records.name}: {what}."
        if note not in self.notes:
            self.notes.append(note)

    def _check_one_header(self, columns: Columns) -> None:
        first = [self.records.glance(self.records.find(name))[0] for name in columns.numbers]
        marks = {*MISSING_NUMBERS, *self.missing}
        words = [c for c in first if not (is_number(c) or c in marks or c.lower() in YES_OR_NO)]
        if len(words) > 1 and not any(map(is_number, first)):
            raise BadInput(
                f"{self.records.name}: {self.records.place(0)} looks like a second row of "
                f"headings ({listed(words, 3)}); delete one of the two"
            )

    def _owned(self, owner: str | None) -> dict[str, NDArray[np.intp]]:
        """The indices of each owner's records."""
        if owner is None:
            return {"": np.arange(len(self.records))}
        owned: dict[str, list[int]] = {}
        for index, cell in enumerate(self.records.column(self.records.find(owner))):
            owned.setdefault(tidy_name(cell), []).append(index)
        return {name: np.array(indices) for name, indices in owned.items()}

    def _marks_for(self, name: str) -> dict[str, str]:
        """The user's marks for a missing cell in this column, each with the value that it names."""
        marks = {}
        for mark in self.missing:
            column, equals, value = mark.partition("=")
            if not equals:
                marks[mark] = mark
            elif heading_key(column) == heading_key(name):
                marks[mark] = value
        return marks

    def _marked(self, name: str, cells: Sequence[str]) -> set[str]:
        """Those of a column's cells that the user calls missing, in any case, as -9 or as -9.0."""
        marked: set[str] = set()
        for mark, value in self._marks_for(name).items():
            if same := {cell for cell in set(cells) if _as_mark(cell) == _as_mark(value)}:
                marked |= same
                self.missing_seen.add(mark)
        return marked

    def _numbers(
        self, columns: Columns, owned: dict[str, NDArray[np.intp]], labels: set[str]
    ) -> tuple[Floats, dict[str, dict[str, str]]]:
        """Records × number columns, and each owner's currencies. A total's label counts as empty.

        Each owner's cells settle its own decimal mark: one's 1,5 says nothing of another's 1,500.
        """
        numbers = np.empty((len(self.records), len(columns.numbers)))
        currencies: dict[str, dict[str, str]] = {name: {} for name in owned}
        parts = owned if self.mends else {"": np.arange(len(self.records))}
        for owner, indices in parts.items():
            part = self.records if len(parts) == 1 else self.records.select(indices.tolist())
            cells = {name: part.column(part.find(name)) for name in columns.numbers}
            marks = {name: required_mark(cells[name]) for name in cells} if self.mends else {}
            for at_column, name in enumerate(columns.numbers):
                decimal = marks.get(name) or _the_only(marks.values()) or part.decimal
                numbers[indices, at_column] = self._floats(part, name, decimal, labels)
                if self.mends and (currency := currency_of(cells[name])):
                    currencies[owner][name] = currency
        return numbers, currencies

    def _floats(
        self, part: Records, name: str, decimal: DecimalMark | None, labels: set[str]
    ) -> Floats:
        column = part.find(name)
        cells = part.column(column)
        distinct = set(cells)
        words = distinct & _YES_OR_NO_CELLS
        blanks = MISSING_NUMBERS | labels | self._marked(name, cells)
        if words and not all(
            cell in blanks or _as_mark(cell) in (0, 1) for cell in distinct - words
        ):
            words = set()  # Among other numbers, "no" is not 0.
        try:
            records = part if decimal == part.decimal else replace(part, decimal=decimal)
            numbers = records.floats(column, blank=math.nan, missing=blanks | words)
        except BadInput as error:
            strays = sorted(cell for cell in distinct - blanks if not is_number(cell))
            if not strays:
                raise
            raise BadInput(
                f"{error.template}. {_advice(name, strays, distinct - blanks)}"
            ) from None
        if marks := sorted(distinct & (MISSING_NUMBERS - MISSING)):
            self._note(f"in {name!r}, took {listed(list(map(repr, marks)))} for a missing cell")
        if words := words - blanks:
            self._note(f"in {name!r}, took {listed(sorted(map(repr, words)))} for 0 or 1")
            for row, cell in enumerate(cells):
                if cell in words:
                    numbers[row] = YES_OR_NO[cell.lower()]
        return numbers

    def _without_summaries(
        self, columns: Columns, numbers: Floats, labels: dict[int, str]
    ) -> NDArray[np.bool_]:
        """Which rows are records, and not totals or averages of others."""
        summaries = set(summary_rows(numbers, labels) if self.mends else ())
        for name in columns.numbers if labels else ():
            # Where a number should stand, "Total" is no category.
            cells = self.records.glance(self.records.find(name))
            summaries.update(row for row, label in labels.items() if cells[row] == label)
        if summaries:
            places = [self.records.place(row) for row in sorted(summaries)]
            self._note(f"left out {listed(places)} as a total or an average")
        is_record = np.ones(len(self.records), bool)
        is_record[list(summaries)] = False
        return is_record

    def _texts(
        self,
        columns: Columns,
        owned: dict[str, NDArray[np.intp]],
        is_record: NDArray[np.bool_],
        respell: Respell | None,
    ) -> NDArray[np.object_]:
        """Records × text columns, with each owner's texts spelled as the test file's are."""
        texts = np.empty((len(self.records), len(columns.texts)), object)
        for at_column, name in enumerate(columns.texts):
            texts[:, at_column] = self._folded_texts(name)
            if respell is None:
                continue
            for indices in owned.values():
                rows = indices[is_record[indices]]
                cells = texts[rows, at_column].tolist()
                if changes := respell(name, set(cells)):
                    texts[rows, at_column] = [changes.get(cell, cell) for cell in cells]
                    self.spellings.update((name, *change) for change in changes.items())
                    pairs = [f"{text!r} as {meant!r}" for text, meant in sorted(changes.items())]
                    self._note(f"in {name!r}, read {listed(pairs, 4)}, like the test file")
        return texts

    def _folded_texts(self, name: str) -> list[str]:
        cells = self.records.column(self.records.find(name))
        blanks = MISSING | self._marked(name, cells)
        meant = {cell: folded(cell) for cell in sorted(set(cells) - blanks)}
        first: dict[str, str] = {}
        if twins := [cell for cell, text in meant.items() if first.setdefault(text, cell) != cell]:
            one, other = first[meant[twins[0]]], twins[0]
            self._note(f"in {name!r}, took {one[:40]!r} and {other[:40]!r} as one")
        return [meant.get(cell, "") for cell in cells]

    def _with_targets(
        self,
        columns: Columns,
        numbers: Floats,
        texts: NDArray[np.object_],
        is_record: NDArray[np.bool_],
    ) -> NDArray[np.bool_]:
        """Which records have a target, and so count."""
        target = columns.target
        if target in columns.numbers:
            has_target = ~np.isnan(numbers[:, columns.numbers.index(target)])
        else:
            has_target = texts[:, columns.texts.index(target)].astype(bool)
        if left_out := np.flatnonzero(is_record & ~has_target).tolist():
            self._note(
                f"left out {len(left_out):,} of its rows for having no {target!r}, the first being "
                f"{self.records.place(left_out[0])}"
            )
        return np.asarray(is_record & has_target)


def _advice(column: str, strays: Sequence[str], cells: Collection[str]) -> str:
    """What to do about the cells of a column of numbers that are no numbers."""
    if len(strays) > 2 or len(strays) == len(cells):
        advice = "Write plain numbers, as the test file does"
    else:
        marks = " ".join(option("missing", stray[:40]) for stray in strays)
        advice = f"Correct it or delete its row, or if it stands for a missing cell give {marks}"
    return f"{advice}; if the column holds categories, give {option('text', column)}"


def _as_mark(cell: str) -> object:
    """A cell as it is compared with a mark for missing cells: its number, or its folded text."""
    number = parse_decimal(re.sub(r",(?=\d\d?$)", ".", cell))
    return folded(cell) if number is None else number


def _the_only(marks: Collection[DecimalMark | None]) -> DecimalMark | None:
    settled = set(marks) - {None}
    return settled.pop() if len(settled) == 1 else None
