"""Where a data game's rows are on this machine, and reading them."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path

from fairdraw.games.data.rows import Rows
from fairdraw.games.data.table import Table
from fairdraw.options.reading import DecimalMark
from fairdraw.sheets.records import read_records
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import at, tidy_name
from fairdraw_common.games.kinds.data import Columns
from fairdraw_common.names import MAX_PLAYERS, check_names, listed

# Old and foreign workbooks are among these, so that their owner is refused and not passed over.
_OWNERS_FILE = re.compile(r"(.+)\.(csv|tsv|xls[xmb]?|ods)(\.gz)?", re.IGNORECASE)
_LITTER = re.compile(r"\..*|~\$.*|Thumbs\.db|desktop\.ini|__MACOSX")


@dataclass(frozen=True)
class Data:
    """All the rows of a game."""

    test: Rows
    owners: dict[str, Rows]
    """In order of name."""
    notes: list[str]
    """What was left out."""


@dataclass(frozen=True)
class DataFiles:
    """A folder with one file an owner, or one file with an `owner` column; and the test file.

    Given a run's terms, these are all that is needed of a data game.
    """

    path: str | Path
    test: str | Path
    _: KW_ONLY
    owner: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    tell: Callable[[str], None] | None = field(default=None, compare=False)
    """Is told, line by line, how they were read."""

    def table(self, path: str | Path) -> Table:
        hints = {"encoding": self.encoding, "sheet": self.sheet}
        return Table(read_records(path, decimal=self.decimal, **hints))

    def read(self, columns: Columns, test: Table) -> Data:
        test_rows, notes = test.rows(columns), test.notes
        owners: dict[str, Rows] = {}
        unused: set[str] = set()
        for name, path in self._files(notes).items():
            table = self.table(path)
            if self.owner is None:
                owners[name] = table.rows(columns)
            else:
                owners = table.rows_by_owner(columns, self.owner)
            notes += table.notes
            unused.update(table.unused(columns, self.owner))
        with at(str(self.path)):
            check_names(list(owners))
        if unused:
            notes.append(
                f"Left out the columns that the test file lacks: {listed(sorted(unused))}."
            )
        return Data(test_rows, dict(sorted(owners.items())), notes)

    def _files(self, notes: list[str]) -> dict[str, Path]:
        folder = Path(self.path)
        if self.owner is not None:
            if folder.is_dir():
                raise BadInput(f"{option('owner')} is for one file, and {folder} is a folder")
            return {"": folder}
        if folder.is_file():
            raise BadInput(
                f"{folder} is one file: name the column that says whose each row is with "
                f"{option('owner')}, or give a folder with one file an owner"
            )
        try:
            paths = sorted(path for path in folder.iterdir() if not _LITTER.fullmatch(path.name))
        except OSError as error:
            raise BadInput(f"{folder}: {error.strerror}") from None
        files: dict[str, Path] = {}
        others = []
        for path in paths:
            match = _OWNERS_FILE.fullmatch(path.name)
            if match is None or path.resolve() == Path(self.test).resolve():
                others.append(path.name)
            elif (first := files.setdefault(tidy_name(match[1]), path)) != path:
                raise BadInput(f"{folder}: {first.name} and {path.name} name the same owner")
        if not 1 <= len(files) <= MAX_PLAYERS:
            raise BadInput(
                f"{folder} must hold a CSV or xlsx file for each of 1 to {MAX_PLAYERS:,} owners, "
                f"and has {len(files):,}"
            )
        if others:
            notes.append(f"Not taken as owners' files: {listed(others)}.")
        return files
