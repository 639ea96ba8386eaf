"""Where a data game's rows are on this machine, and reading them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Self

from fairdraw.games.data.encoding import categories_of
from fairdraw.games.data.mending import respellings
from fairdraw.games.data.rows import Data, Rows
from fairdraw.games.data.sheet import DataSheet, Respell
from fairdraw.options.reading import DecimalMark
from fairdraw.sheets.folder import sheets_in
from fairdraw.sheets.records import read_records
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.kinds.data import MAX_COLUMNS, Columns
from fairdraw_common.names import check_names, heading_key, listed


@dataclass(frozen=True)
class DataFiles:
    """A folder with one file an owner, or one file with an `owner` column; and the test file.

    Given a run's terms, these are all that is needed of a data game. `text`, `drop` and `missing`
    are then taken from the terms. If they are given here, the terms must agree with them.
    """

    path: str | Path
    test: str | Path
    _: KW_ONLY
    owner: str | None = None
    text: Collection[str] | None = None
    drop: Collection[str] | None = None
    missing: Collection[str] | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    list_doubts: bool = False
    tell: Callable[[str], None] | None = field(default=None, compare=False)
    """Is told, line by line, how they were read."""

    def __post_init__(self) -> None:
        for name in ("text", "drop", "missing"):
            if (given := getattr(self, name)) is not None:
                items = [given] if isinstance(given, str | int | float) else given
                tidied = sorted({tidy_name(str(item)) for item in items})
                object.__setattr__(self, name, tuple(tidied))

    def say(self, lines: Iterable[str]) -> None:
        """Pass these lines to `tell`, if there is one."""
        if self.tell:
            for line in lines:
                self.tell(line)


@dataclass(frozen=True)
class RowReader:
    """Reads a game's files by one set of rules."""

    files: DataFiles
    target: str
    missing: Sequence[str]
    mends: bool = True

    def literal(self) -> Self:
        """The reader of earlier releases, which mended nothing."""
        return replace(self, mends=False)

    def test_sheet(self) -> DataSheet:
        return self.sheet(self.files.test, MAX_COLUMNS)

    def sheet(self, path: str | Path, usable_columns: int | None = None) -> DataSheet:
        """Open a file. An owner's may have any number of columns beside the test file's."""
        files = self.files
        records = read_records(
            path,
            heading=self.target,
            usable_columns=usable_columns,
            decimal=files.decimal,
            encoding=files.encoding,
            sheet=files.sheet,
        )
        return DataSheet(records, self.missing, self.mends)

    def data(self, columns: Columns, test: DataSheet) -> Data:
        """The test rows and every owner's."""
        test_rows = test.rows(columns)
        paths, notes = self._paths()
        owners: dict[str, Rows] = {}
        known = {heading_key(name) for name in test.named_columns(None)}
        unused: set[str] = set()
        spellings, missing_seen = set(), set(test.missing_seen)
        respell = as_in(test_rows)
        for name, path in paths.items():
            sheet = self.sheet(path)
            _check_has(sheet, columns)
            found = sheet.rows_by_owner(columns, self.files.owner, respell)
            owners |= {name: found[""]} if self.files.owner is None else found
            notes += sheet.notes
            spellings |= sheet.spellings
            missing_seen |= sheet.missing_seen
            headings = sheet.named_columns(self.files.owner)
            unused.update(heading for heading in headings if heading_key(heading) not in known)
        with at(str(self.files.path)):
            check_names(list(owners))
        if unused:
            notes.append(
                f"Left out the columns that the test file lacks: {listed(sorted(unused))}."
            )
        notes += [
            f"No cell is {mark!r}, which was to stand for a missing one."
            for mark in self.missing
            if mark not in missing_seen
        ]
        return Data(test_rows, dict(sorted(owners.items())), test.notes + notes, sorted(spellings))

    def _paths(self) -> tuple[dict[str, Path], list[str]]:
        """Each owner's file, and a note of any other files beside them."""
        path = Path(self.files.path)
        if self.files.owner is not None:
            if path.is_dir():
                raise BadInput(f"{option('owner')} is for one file, and {path} is a folder")
            return {"": path}, []
        if path.is_file():
            raise BadInput(
                f"{path} is one file: name the column that says whose each row is with "
                f"{option('owner')}, or give a folder with one file an owner"
            )
        paths, others = sheets_in(path, but=[self.files.test])
        return paths, [f"Not taken as owners' files: {listed(others)}."] if others else []


def _check_has(sheet: DataSheet, columns: Columns) -> None:
    """Refuse an owner's file that lacks a column of the test file."""
    for name in columns.names:
        try:
            sheet.records.find(name)
        except BadInput as error:
            if name == columns.target or sheet.records.headings.matching(name):
                raise
            way_out = f"If the model is not to use it, give {option('drop', name)}"
            raise BadInput(f"{error.template}. {way_out}") from None


def as_in(test: Rows) -> Respell:
    """Spells an owner's texts as these test rows do."""
    known = {name: set(test.column(name).tolist()) for name in test.columns.texts}
    features = {name: set(categories_of(test.column(name))) for name in test.columns.texts}

    def respell(name: str, own: Collection[str]) -> dict[str, str]:
        is_target = name == test.columns.target
        changes = respellings(own, known[name], is_target)
        # A text that gets no feature counts for nothing, however it is spelled.
        return {text: to for text, to in changes.items() if is_target or to in features[name]}

    return respell
