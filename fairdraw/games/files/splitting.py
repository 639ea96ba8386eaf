"""Several names in one cell: A+B, {A, B}, "a,b"; c."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from fairdraw_common.errors import BadInput
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import MAX_PLAYERS, check_names, lookalike_key

Splitter = Callable[[str], list[str]]

_WRAPPED = re.compile(r"(?:frozenset|set|c)?\(\{?([^(){}]*)\}?\)|\[([^\[\]]*|\".*\")\]")
_LITERAL = re.compile(r""""((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'""")
_BARE_WORDS = re.compile(r"(?!.* and )[\w :]*")
"""Such as the label of a total, below the lists."""
_AROUND_LITERALS = re.compile(r"(?:frozenset|set|c)?[(\[{]+(?:[\s,]|[×x] ?\d+)*[)\]}]+")


def unwrapped(cells: list[str]) -> list[str]:
    """Without braces. Other brackets go only if every cell has them, since (direct) is a name."""
    if not any(cell.endswith((")", "]", "}")) for cell in cells):
        return cells
    if all(_WRAPPED.fullmatch(cell) for cell in cells if cell):
        return [_WRAPPED.sub(r"\1\2", cell).strip(" ,") for cell in cells]
    return [cell[1:-1].strip() if cell[:1] + cell[-1:] == "{}" else cell for cell in cells]


def literal_lists(cells: Sequence[str]) -> list[list[str]] | None:
    """The names, if each cell is a list of quoted ones as JSON, Python or R would print it."""
    lists = []
    for cell in cells:
        if _BARE_WORDS.fullmatch(cell):
            lists.append([cell] * bool(cell))
        elif _AROUND_LITERALS.fullmatch(_LITERAL.sub("", cell)):
            lists.append([_unescaped("".join(name)) for name in _LITERAL.findall(cell)])
        else:
            return None
    return None if all(map(_BARE_WORDS.fullmatch, cells)) else lists


def _unescaped(name: str) -> str:
    if "\\" in name:
        with suppress(ValueError):
            return str(json.loads('"' + name.replace("\\'", "'") + '"'))
    return name


def stated_separator(marks: str) -> str:
    """The pattern for marks that the user lists with spaces between them, such as "; and"."""
    patterns = (
        rf"(?<!\S){mark}\s" if mark.isalpha() else re.escape(mark) for mark in marks.split()
    )
    return "|".join(patterns) or r"\s+"


def splitter(separator: str) -> Splitter:
    """Splits at a pattern, except inside a name that stands in quotes."""
    plain = re.compile(separator)
    quoted = re.compile(rf"""\s*(?:"([^"]*)"|'([^']*)')\s*?(?:{separator}|\Z)""")

    def split(cell: str) -> list[str]:
        if '"' not in cell and "'" not in cell:
            return plain.split(cell)
        names, start = [], 0
        while start < len(cell):
            if match := quoted.match(cell, start):
                names.append(match[1] or match[2] or "")
            elif match := plain.search(cell, start):
                names.append(cell[start : match.start()])
            else:
                return [*names, cell[start:]]
            start = match.end()
        return names

    return split


class Roster(dict[str, int]):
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
        members = list(map(self.__getitem__, spellings))
        if len(set(members)) < len(members):
            twice = next(member for member in members if members.count(member) > 1)
            raise BadInput(f"the player {self.names[twice]!r} is repeated")
        return members
