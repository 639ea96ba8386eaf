"""Lists of people in one cell, as bibliographies and colleagues write them.

One separator is chosen for the whole column. A piece that could still be one name or several is
refused.
"""

import html
import re
from collections.abc import Iterator
from functools import lru_cache

from fairdraw.games.files.players import first_with, names_in, quoted
from fairdraw.games.files.sheet import Row, Sheet
from fairdraw.games.files.splitting import (
    AND,
    SEPARATORS,
    is_joined,
    literal_lists,
    parts_of,
    splitter,
    stated_separator,
    unwrapped,
)
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name
from fairdraw_common.names import MAX_NAME_LENGTH

_INITIALS = re.compile(r"(\w\.[ -]?)+")
_SUFFIX = r"(?:[JS]r\.?|II|III|IV|2nd|3rd|Ph\.?D\.?)"
_INVERTED = re.compile(rf"[^,]+(, {_SUFFIX})?, [^,]+(, {_SUFFIX})?")
_FULL_NAMES = re.compile(r"\w\w+ \w\w+, \w\w+ \w\w+")
_BODY = re.compile(
    r"\b(for|of|on|the|inc|ltd|llc|co|sons|group|consortium|committee|team|network|institute)\b",
    re.IGNORECASE,
)
_SURNAME_INITIALS = re.compile(rf"[^,]*[^\W\dA-Z][^,]* ([A-Z]\.?-?){{1,4}}( {_SUFFIX})?")
_ENTITY = re.compile(r"&(#[0-9]{1,6}|[a-zA-Z]{2,8});")
_ET_AL = re.compile(r"(.+?),? (et\.? al\.?)")


def rows_of_lists(sheet: Sheet, labels: list[str], of_authors: bool) -> list[Row]:
    """A row for each cell, with the names that it lists."""
    if (literal := literal_lists(labels)) is not None:
        return sheet.rows(labels, literal)
    cells = [tidy_name(_ENTITY.sub(lambda m: html.unescape(m[0]), c)) for c in unwrapped(labels)]
    if sheet.hints.separator is not None:
        return sheet.rows(labels, _split(cells, stated_separator(sheet.hints.separator)))
    bare = [re.sub(r'"[^"\n]*"', "", cell) for cell in cells]
    separator = next((mark for mark in SEPARATORS if any(re.search(mark, c) for c in bare)), ";")
    groups = _split(cells, separator)
    settled = {*sheet.hints.keep, *(n for cell in cells for n in re.findall(r'"([^"\n]*)"', cell))}
    if of_authors:
        groups = [
            [n for name in group for n in ((name,) if name in settled else _people(name))]
            for group in _without_full_stops(groups)
        ]
    rows = sheet.rows(labels, groups)
    if doubtful := set(_doubtful_names(groups, separator, of_authors)) - settled:
        row, name = first_with(rows, doubtful)
        raise BadInput(
            f"{row.place}: cannot tell whether {name!r} is one name; list all that parts "
            f"the names in {option('separator')}, such as ';' or '; & and'"
        )
    if paired := sorted(name for name in names_in(rows) if re.search(AND, name)):
        sheet.account.notes.append(f"One player each: {quoted(paired)}.")
    return rows


def merge_capitals(sheet: Sheet, rows: list[Row]) -> None:
    """Take MARLOW, TK for Marlow, TK: a database's older records are all in capitals."""
    names = names_in(rows)
    usual = {name.upper(): name for name in names if not name.isupper()}
    if shouted := {name: usual[name] for name in names if name in usual and name.isupper()}:
        for row in rows:
            row.names = [shouted.get(name, name) for name in row.names]
        sheet.account.notes.append(
            f"Also written in capitals, and one author each: {quoted(sorted(shouted.values()))}."
        )


def _split(cells: list[str], separator: str) -> list[list[str]]:
    split = splitter(separator)
    return [list(_mended(split(cell), separator == AND)) for cell in cells]


def _mended(pieces: list[str], strip_commas: bool) -> Iterator[str]:
    """The names, with "Jr." back on its name, and "et al." off it."""
    names: list[str] = []
    for piece in filter(None, map(tidy_name, pieces)):
        # Alone, II or IV could be a player, so it is a suffix only after a full name.
        if names and re.fullmatch(_SUFFIX, piece) and (" " in names[-1] or piece[1:2] == "r"):
            names[-1] += f", {piece}"
        else:
            names.append(piece.rstrip(",") if strip_commas else piece)
    for name in names:
        shortened = " al" in name and _ET_AL.fullmatch(name)
        yield from shortened.groups() if shortened else [name]


def _without_full_stops(groups: list[list[str]]) -> list[list[str]]:
    """The lists without the full stop with which PubMed ends each: "Roe J, Smith JB."."""
    lists = [" , ".join(group) for group in groups if group]
    undotted = re.compile(r" [A-Z]{1,3} ?,")
    if all(text.endswith(".") for text in lists) and any(map(undotted.search, lists)):
        return [[*group[:-1], group[-1][:-1]] if group else [] for group in groups]
    return groups


@lru_cache(maxsize=4096)
def _people(name: str) -> tuple[str, ...]:
    """A piece cut further wherever each part is plainly a whole name: "Wu, Bo & Diaz, Cy"."""
    parts = tuple(part.strip() for part in re.split(",? (?:and|&) |,", name))
    if _BODY.search(name) or max(map(len, parts)) > MAX_NAME_LENGTH:
        return (name,)
    if all(map(_SURNAME_INITIALS.fullmatch, parts)):
        return parts
    pair = tuple(part.strip(" ,") for part in re.split(AND, re.sub("^(and|&) ", "", name)))
    return pair if all(map(_INVERTED.fullmatch, pair)) else (name,)


def _doubtful_names(groups: list[list[str]], separator: str, of_authors: bool) -> Iterator[str]:
    """Names that suggest that the lists are separated in more than one way."""
    names = {name for group in groups for name in group}
    # In prose, "and" comes only before the last name.
    before_others = {name for group in groups for name in group[:-1]}
    # "Bo Wu, Cy Diaz" could be one name only among others that put the surname first.
    with_comma = {name for name in names if "," in name}
    if of_authors and with_comma < names and all(map(_FULL_NAMES.fullmatch, with_comma)):
        yield from (name for name in with_comma if not _BODY.search(name))
    for name in names:
        known = [part for part in parts_of(name) if part in names and part != name]
        mixed = any(separator != ";" or " " in part or re.search(AND, name) for part in known)
        prose = name not in before_others and _is_prose(name, of_authors)
        several = of_authors and name.count(",") > 1 and not _INVERTED.fullmatch(name)
        initials = separator == "," and _INITIALS.fullmatch(name)
        miscut = ";" in name or name.count('"') % 2
        people = (prose or several) and not _BODY.search(name)
        if mixed or initials or miscut or people or is_joined(name, names):
            yield name
    if separator == AND:
        yield from _commas_before_and(groups)
    if separator == "," and of_authors and all(len(group) in (0, 2) for group in groups):
        firsts, seconds = ({group[side] for group in groups if group} for side in (0, 1))
        one_in_all = len(firsts) == 1 < len(seconds)
        if (
            firsts.isdisjoint(seconds)
            and not one_in_all
            and not any(" " in name for name in firsts)
        ):
            yield from firsts


def _is_prose(name: str, of_authors: bool) -> bool:
    """Whether "and" joins people here, as in "Ann Lee & Bo Wu". "Smith & Jones" may be a firm."""
    parts = re.split(f"{AND}|^(?:and|&) ", name)
    like_a_firm = all(len(part) > 1 and " " not in part for part in parts)
    return len(set(parts)) > 1 and (of_authors or not like_a_firm)


def _commas_before_and(groups: list[list[str]]) -> Iterator[str]:
    """The pieces whose comma may part names, as in "Ann, Bo and Cy" but not in BibTeX's lists."""
    bibtex = any("," in name for group in groups for name in group[1:])
    for group in groups:
        for name in [name for name in group if "," in name]:
            closed = "," in group[-1] or group[-1] == "others" or _BODY.search(group[-1])
            if not (bibtex and closed and _INVERTED.fullmatch(name)):
                yield name
