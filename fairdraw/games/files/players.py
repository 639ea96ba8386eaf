"""Which of a file's names are players: not those skipped, a placeholder, or several in one."""

import re
from collections.abc import Callable, Iterable, Sequence

from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.splitting import is_joined
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import MAX_PLAYERS, check_names, listed, lookalike_key

_MISSING = r"#[A-Z/0]+[!?]|#N/A|#NV|(?i:\(?(n/a|null|blank)\)?)|nan|NaN|<NA>|[-–—?.…]+"
_MARKUP = r".*</[a-z]+(>.*)?|\*\*.*"
NO_PLAYER = re.compile(_MISSING)
NO_MEMBER = re.compile(
    rf"{_MISSING}|{_MARKUP}|NA|None|"
    r"(?i:et\.? al\.?|(and )?others|anon(ymous|\.)?|unknown( authors?)?|"
    r"no authors?.*|various( authors)?|tb[ad]|\(?eds?\.\)?|[js]r\.?|ph\.?d\.?|m\.d\.)"
)
NO_CHANNEL = re.compile(
    rf"{_MISSING}|{_MARKUP}|NA|None|"
    r"(?i:\(?(start|end|conversion|converted|(no|non)[ _-]?conversion)\)?)"
)


class Numbering(dict[str, int]):
    """Numbers the players as they first appear. A key is a name as some cell spells it."""

    def __init__(self, check_size: Callable[[list[str]], None] | None = None) -> None:
        self.names: list[str] = []
        self._by_key: dict[str, int] = {}
        self._check_size = check_size

    def __missing__(self, spelling: str) -> int:
        name = tidy_name(spelling)
        check_names([name])
        number = self._by_key.setdefault(lookalike_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(name)
            if number >= MAX_PLAYERS:
                check_names(self.names)
            if self._check_size:
                self._check_size(self.names)
        elif name != self.names[number]:
            check_names([self.names[number], name])
        self[spelling] = number
        return number

    def distinct(self, spellings: Sequence[str]) -> list[int]:
        """The players' numbers. One that is named twice is refused."""
        members = list(map(self.__getitem__, spellings))
        if len(set(members)) < len(members):
            twice = next(member for member in members if members.count(member) > 1)
            raise BadInput(f"the player {self.names[twice]!r} is repeated")
        return members


def skipped(sheet: Sheet, names: Iterable[str]) -> set[str]:
    """Those of these spellings that the user wants left out. A slip there must not go unseen."""
    if not sheet.hints.skip:
        return set()
    found = {name for name in set(names) if tidy_name(name) in sheet.hints.skip}
    if absent := sorted(set(sheet.hints.skip) - set(map(tidy_name, found))):
        raise BadInput(f"{option('skip')} names {absent[0]!r}, which is not in the file")
    sheet.account.notes.append(f"Not players, as you say: {quoted(sheet.hints.skip)}.")
    return found


def without_skipped(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Take out the names that the user skips, and leave out the rows that had no others."""
    unwanted = skipped(sheet, (name for row in rows for name in row.names))
    touched = [row for row in rows if not unwanted.isdisjoint(row.names)] if unwanted else []
    for row in touched:
        row.names = [name for name in row.names if name not in unwanted]
    return sheet.without(rows, (row for row in touched if not any(row.names)), "skipped")


def check_named(sheet: Sheet, rows: Sequence[Row], nobody: re.Pattern[str]) -> None:
    """Refuse text that stands where a name should, and names nobody."""
    names = set(map(tidy_name, names_in(rows))) - set(sheet.hints.keep)
    if doubtful := set(filter(nobody.fullmatch, names)):
        row, name = first_with(rows, doubtful)
        raise BadInput(
            f"{row.place}: {name!r} does not look like a name; give it to "
            f"{option('skip')} to leave it out, or to {option('keep')} if it is a player"
        )


def check_single(sheet: Sheet, rows: Sequence[Row], advice: str) -> None:
    """Refuse a name that is made of other players' names."""
    names = names_in(rows)
    if joined := {name for name in names if is_joined(name, names)} - set(sheet.hints.keep):
        row, name = first_with(rows, joined)
        raise BadInput(
            f"{row.place}: {name!r} looks like several players; {advice}, or give it to "
            f"{option('keep')} if it is one"
        )


def names_in(rows: Iterable[Row]) -> set[str]:
    return {name for row in rows for name in row.names}


def first_with(rows: Iterable[Row], names: set[str]) -> tuple[Row, str]:
    """The first row that has one of these names, and that name."""
    return next((row, tidy_name(n)) for row in rows for n in row.names if {n, tidy_name(n)} & names)


def quoted(names: Iterable[str]) -> str:
    return listed([repr(name) for name in names], 4)
