"""Lists of people in one cell, as bibliographies and colleagues write them."""

import html
import re
from collections.abc import Iterator
from functools import lru_cache

from fairdraw.games.files.doubtful_names import (
    AND,
    BODY,
    INVERTED,
    SEPARATORS,
    SUFFIX,
    doubtful_names,
)
from fairdraw.games.files.players import first_of, quoted
from fairdraw.games.files.sheet import Sheet
from fairdraw.games.files.splitting import literal_lists, splitter, stated_separator, unwrapped
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import MAX_NAME_LENGTH

_SURNAME_INITIALS = re.compile(rf"[^,]*[^\W\dA-Z][^,]* ([A-Z]\.?-?){{1,4}}( {SUFFIX})?")
_SUFFIX = re.compile(SUFFIX)
_ENTITY = re.compile(r"&(#[0-9]{1,6}|[a-zA-Z]{2,8});")
_ET_AL = re.compile(r"(.+?),? (et\.? al\.?)")


def split_lists(sheet: Sheet, cells: list[str], of_authors: bool) -> list[list[str]]:
    if (literal := literal_lists(cells)) is not None:
        return literal
    cells = [tidy_name(_ENTITY.sub(lambda m: html.unescape(m[0]), c)) for c in unwrapped(cells)]
    if sheet.hints.separator is not None:
        return _split(cells, stated_separator(sheet.hints.separator))
    bare = [re.sub(r'"[^"\n]*"', "", cell) for cell in cells]
    separator = next((mark for mark in SEPARATORS if any(re.search(mark, c) for c in bare)), ";")
    groups = _split(cells, separator)
    settled = {*sheet.hints.keep, *(n for cell in cells for n in re.findall(r'"([^"\n]*)"', cell))}
    if of_authors:
        groups = [
            [n for name in group for n in ((name,) if name in settled else _people(name))]
            for group in _without_full_stops(groups)
        ]
    if doubtful := set(doubtful_names(groups, separator, of_authors)) - settled:
        index, name = first_of(groups, doubtful)
        raise BadInput(
            f"{sheet.place(index)}: cannot tell whether {name!r} is one name; list all that parts "
            f"the names in {option('separator')}, such as ';' or '; & and'"
        )
    if paired := sorted({name for group in groups for name in group if re.search(AND, name)}):
        sheet.account.notes.append(f"One player each: {quoted(paired)}.")
    return groups


def _split(cells: list[str], separator: str) -> list[list[str]]:
    split = splitter(separator)
    return [list(_mended(split(cell), separator == AND)) for cell in cells]


def _mended(pieces: list[str], strip_commas: bool) -> Iterator[str]:
    """With "Jr." back on its name, and "et al." off it."""
    names: list[str] = []
    for piece in filter(None, map(tidy_name, pieces)):
        # Alone, II or IV could be a player, so it is a suffix only after a full name.
        if names and _SUFFIX.fullmatch(piece) and (" " in names[-1] or piece[1:2] == "r"):
            names[-1] += f", {piece}"
        else:
            names.append(piece.rstrip(",") if strip_commas else piece)
    for name in names:
        shortened = " al" in name and _ET_AL.fullmatch(name)
        yield from shortened.groups() if shortened else [name]


def _without_full_stops(groups: list[list[str]]) -> list[list[str]]:
    """PubMed ends each list with one: "Roe J, Smith JB."."""
    lists = [" , ".join(group) for group in groups if group]
    undotted = re.compile(r" [A-Z]{1,3} ?,")
    if all(text.endswith(".") for text in lists) and any(map(undotted.search, lists)):
        return [[*group[:-1], group[-1][:-1]] if group else [] for group in groups]
    return groups


@lru_cache(maxsize=4096)
def _people(name: str) -> tuple[str, ...]:
    """Cut further wherever each part is plainly a whole name: "Wu, Bo & Diaz, Cy"."""
    parts = tuple(part.strip() for part in re.split(",? (?:and|&) |,", name))
    if BODY.search(name) or max(map(len, parts)) > MAX_NAME_LENGTH:
        return (name,)
    if all(map(_SURNAME_INITIALS.fullmatch, parts)):
        return parts
    pair = tuple(part.strip(" ,") for part in re.split(AND, re.sub("^(and|&) ", "", name)))
    return pair if all(map(INVERTED.fullmatch, pair)) else (name,)
