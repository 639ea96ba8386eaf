"""Lists of people in one cell, as bibliographies and colleagues write them."""

import html
import re
from collections.abc import Iterator, Sequence

from fairdraw.games.readers.members import literal_lists, splitter, stated_separator, unwrapped
from fairdraw.games.readers.non_names import first_of, quoted
from fairdraw.games.readers.sheet import Sheet
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import tidy_name

_AND = " and | & | AND "
# The first that occurs is the separator, so "Smith, J.; R&D" has two names.
_SEPARATORS = ["\t", ";", r"\|", r"\+", _AND, "\n", ",", "&"]
_ANY_SEPARATOR = re.compile("|".join([*_SEPARATORS, "/"]))
_INITIALS = re.compile(r"(\w\.[ -]?)+")
_SUFFIX = r"(?:[JS]r\.?|II|III|IV|2nd|3rd|Ph\.?D\.?)"
_INVERTED = re.compile(rf"[^,]+(, {_SUFFIX})?, [^,]+(, {_SUFFIX})?")
_SURNAME_INITIALS = re.compile(rf"[^,]*[^\W\dA-Z][^,]* ([A-Z]\.?-?){{1,4}}( {_SUFFIX})?")
_FULL_NAMES = re.compile(r"\w\w+ \w\w+, \w\w+ \w\w+")
_BODY = re.compile(
    r"\b(for|of|on|the|inc|ltd|llc|co|sons|group|consortium|committee|team|network|institute)\b",
    re.IGNORECASE,
)
_ENTITY = re.compile(r"&(#[0-9]{1,6}|[a-zA-Z]{2,8});")
_ET_AL = re.compile(r"(.+?),? (et\.? al\.?)")


def split_lists(sheet: Sheet, cells: list[str], of_authors: bool) -> list[list[str]]:
    if (literal := literal_lists(cells)) is not None:
        return literal
    cells = [tidy_name(_ENTITY.sub(lambda m: html.unescape(m[0]), c)) for c in unwrapped(cells)]
    if sheet.hints.separator is not None:
        return _split(cells, stated_separator(sheet.hints.separator))
    bare = [re.sub(r'"[^"\n]*"', "", cell) for cell in cells]
    separator = next((mark for mark in _SEPARATORS if any(re.search(mark, c) for c in bare)), ";")
    groups = _split(cells, separator)
    settled = {*sheet.hints.keep, *(n for cell in cells for n in re.findall(r'"([^"\n]*)"', cell))}
    if of_authors:
        groups = [_people(group, settled) for group in _without_full_stops(groups)]
    if doubtful := set(_doubtful(groups, separator, of_authors)) - settled:
        index, name = first_of(groups, doubtful)
        raise BadInput(
            f"{sheet.place(index)}: cannot tell whether {name!r} is one name; list all that parts "
            f"the names in {option('separator')}, such as ';' or '; & and'"
        )
    if paired := sorted({name for group in groups for name in group if re.search(_AND, name)}):
        sheet.account.notes.append(f"One player each: {quoted(paired)}.")
    return groups


def check_single(sheet: Sheet, groups: Sequence[Sequence[str]], advice: str) -> None:
    """Refuse a name that is made of other players' names."""
    names = {name for group in groups for name in group}
    if joined := {name for name in names if _is_joined(name, names)} - set(sheet.hints.keep):
        index, name = first_of(groups, joined)
        raise BadInput(
            f"{sheet.place(index)}: {name!r} looks like several players; {advice}, or give it to "
            f"{option('keep')} if it is one"
        )


def _split(cells: list[str], separator: str) -> list[list[str]]:
    split = splitter(separator)
    return [list(_mended(split(cell), separator == _AND)) for cell in cells]


def _mended(pieces: list[str], strip_commas: bool) -> Iterator[str]:
    """With "Jr." back on its name, and "et al." off it."""
    names: list[str] = []
    for piece in filter(None, map(tidy_name, pieces)):
        if (names and re.fullmatch(r"[JS]r\.?", piece)) or (
            names and re.fullmatch(_SUFFIX, piece) and " " in names[-1]
        ):
            names[-1] += f", {piece}"
        else:
            names.append(piece.rstrip(",") if strip_commas else piece)
    for name in names:
        shortened = _ET_AL.fullmatch(name)
        yield from shortened.groups() if shortened else [name]


def _without_full_stops(groups: list[list[str]]) -> list[list[str]]:
    """PubMed ends each list with one: "Roe J, Smith JB."."""
    lists = [" , ".join(group) for group in groups if group]
    undotted = re.compile(r" [A-Z]{1,3} ?,")
    if all(text.endswith(".") for text in lists) and any(map(undotted.search, lists)):
        return [[*group[:-1], group[-1][:-1]] if group else [] for group in groups]
    return groups


def _people(group: list[str], settled: set[str]) -> list[str]:
    """Cut further wherever each part is plainly a whole name: "Wu, Bo & Diaz, Cy"."""
    people = []
    for name in group:
        pair = [part.strip(" ,") for part in re.split(_AND, re.sub("^(and|&) ", "", name))]
        parts = [part.strip() for part in re.split(",? (?:and|&) |,", name)]
        if name in settled or _BODY.search(name):
            people.append(name)
        elif all(map(_SURNAME_INITIALS.fullmatch, parts)):
            people += parts
        else:
            people += pair if all(map(_INVERTED.fullmatch, pair)) else [name]
    return people


def _parts(name: str) -> list[str]:
    return [part.strip() for part in _ANY_SEPARATOR.split(name)]


def _is_joined(name: str, names: set[str]) -> bool:
    return len(parts := _parts(name)) > 1 and names.issuperset(parts)


def _doubtful(groups: list[list[str]], separator: str, of_authors: bool) -> Iterator[str]:
    """Names that suggest that the lists are separated in more than one way."""
    names = {name for group in groups for name in group}
    # In prose, "and" comes only before the last name.
    before_others = {name for group in groups for name in group[:-1]}
    # "Bo Wu, Cy Diaz" could be one name only among others that put the surname first.
    with_comma = {name for name in names if "," in name}
    if of_authors and with_comma < names and all(map(_FULL_NAMES.fullmatch, with_comma)):
        yield from (name for name in with_comma if not _BODY.search(name))
    for name in names:
        known = [part for part in _parts(name) if part in names and part != name]
        mixed = any(separator != ";" or " " in part or re.search(_AND, name) for part in known)
        prose = name not in before_others and _is_prose(name, of_authors)
        several = of_authors and name.count(",") > 1 and not _INVERTED.fullmatch(name)
        initials = separator == "," and _INITIALS.fullmatch(name)
        miscut = ";" in name or name.count('"') % 2
        people = (prose or several) and not _BODY.search(name)
        if mixed or initials or miscut or people or _is_joined(name, names):
            yield name
    if separator == _AND:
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
    """Unless it names an author, "Smith & Jones" is a firm, but "Ann Lee & Bo Wu" is not."""
    parts = re.split(f"{_AND}|^(?:and|&) ", name)
    like_a_firm = all(len(part) > 1 and " " not in part for part in parts)
    return len(set(parts)) > 1 and (of_authors or not like_a_firm)


def _commas_before_and(groups: list[list[str]]) -> Iterator[str]:
    """BibTeX has a comma in "Lee, Ann and Wu, Bo", and prose has one in "Ann, Bo and Cy"."""
    bibtex = any("," in name for group in groups for name in group[1:])
    for group in groups:
        for name in (name for name in group if "," in name):
            closed = "," in group[-1] or group[-1] == "others" or _BODY.search(group[-1])
            if not (bibtex and closed and _INVERTED.fullmatch(name)):
                yield name
