"""Cuts a cell into the names that it holds: A+B, {A, B}, "a,b"; c."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

Splitter = Callable[[str], list[str]]

AND = " and | & | AND "
SEPARATORS = ["\t", ";", r"\|", r"\+", AND, "\n", ",", "&"]
"""The first of these that occurs in a list parts its names, so "Smith, J.; R&D" has two."""
_ANY_SEPARATOR = re.compile("|".join([*SEPARATORS, "/"]))

_WRAPPED = re.compile(r"(?:frozenset|set|c)?\(\{?([^(){}]*)\}?\)|\[([^\[\]]*|\".*\")\]")
_LITERAL = re.compile(r""""((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'""")
_BARE_WORDS = re.compile(r"(?!.* and )[\w :]*")
"""Such as the label of a total, below the lists."""
_AROUND_LITERALS = re.compile(r"(?:frozenset|set|c)?[(\[{]+(?:[\s,]|[×x] ?\d+)*[)\]}]+")


def parts_of(name: str) -> list[str]:
    """A name cut at everything that could part names."""
    return [part.strip() for part in _ANY_SEPARATOR.split(name)]


def is_joined(name: str, names: set[str]) -> bool:
    """Whether a name is made of several of these names."""
    return len(parts := parts_of(name)) > 1 and names.issuperset(parts)


def unwrapped(cells: list[str]) -> list[str]:
    """The cells without braces, and without other brackets if all have them: (direct) is a name."""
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
            lists.append([cell] if cell else [])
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
    """A function that splits at a pattern, except inside a name that stands in quotes."""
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
