"""Text that could be one name or several."""

import re
from collections.abc import Iterator, Sequence

from fairdraw.games.files.players import first_of
from fairdraw.games.files.sheet import Sheet
from fairdraw_common.errors import BadInput, option

AND = " and | & | AND "
# The first that occurs is the separator, so "Smith, J.; R&D" has two names.
SEPARATORS = ["\t", ";", r"\|", r"\+", AND, "\n", ",", "&"]
_ANY_SEPARATOR = re.compile("|".join([*SEPARATORS, "/"]))
_INITIALS = re.compile(r"(\w\.[ -]?)+")
SUFFIX = r"(?:[JS]r\.?|II|III|IV|2nd|3rd|Ph\.?D\.?)"
INVERTED = re.compile(rf"[^,]+(, {SUFFIX})?, [^,]+(, {SUFFIX})?")
_FULL_NAMES = re.compile(r"\w\w+ \w\w+, \w\w+ \w\w+")
BODY = re.compile(
    r"\b(for|of|on|the|inc|ltd|llc|co|sons|group|consortium|committee|team|network|institute)\b",
    re.IGNORECASE,
)


def check_single(sheet: Sheet, groups: Sequence[Sequence[str]], advice: str) -> None:
    """Refuse a name that is made of other players' names."""
    names = {name for group in groups for name in group}
    if joined := {name for name in names if _is_joined(name, names)} - set(sheet.hints.keep):
        index, name = first_of(groups, joined)
        raise BadInput(
            f"{sheet.place(index)}: {name!r} looks like several players; {advice}, or give it to "
            f"{option('keep')} if it is one"
        )


def _parts(name: str) -> list[str]:
    return [part.strip() for part in _ANY_SEPARATOR.split(name)]


def _is_joined(name: str, names: set[str]) -> bool:
    return len(parts := _parts(name)) > 1 and names.issuperset(parts)


def doubtful_names(groups: list[list[str]], separator: str, of_authors: bool) -> Iterator[str]:
    """Names that suggest that the lists are separated in more than one way."""
    names = {name for group in groups for name in group}
    # In prose, "and" comes only before the last name.
    before_others = {name for group in groups for name in group[:-1]}
    # "Bo Wu, Cy Diaz" could be one name only among others that put the surname first.
    with_comma = {name for name in names if "," in name}
    if of_authors and with_comma < names and all(map(_FULL_NAMES.fullmatch, with_comma)):
        yield from (name for name in with_comma if not BODY.search(name))
    for name in names:
        known = [part for part in _parts(name) if part in names and part != name]
        mixed = any(separator != ";" or " " in part or re.search(AND, name) for part in known)
        prose = name not in before_others and _is_prose(name, of_authors)
        several = of_authors and name.count(",") > 1 and not INVERTED.fullmatch(name)
        initials = separator == "," and _INITIALS.fullmatch(name)
        miscut = ";" in name or name.count('"') % 2
        people = (prose or several) and not BODY.search(name)
        if mixed or initials or miscut or people or _is_joined(name, names):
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
    """Unless it names an author, "Smith & Jones" is a firm, but "Ann Lee & Bo Wu" is not."""
    parts = re.split(f"{AND}|^(?:and|&) ", name)
    like_a_firm = all(len(part) > 1 and " " not in part for part in parts)
    return len(set(parts)) > 1 and (of_authors or not like_a_firm)


def _commas_before_and(groups: list[list[str]]) -> Iterator[str]:
    """BibTeX has a comma in "Lee, Ann and Wu, Bo", and prose has one in "Ann, Bo and Cy"."""
    bibtex = any("," in name for group in groups for name in group[1:])
    for group in groups:
        for name in (name for name in group if "," in name):
            closed = "," in group[-1] or group[-1] == "others" or BODY.search(group[-1])
            if not (bibtex and closed and INVERTED.fullmatch(name)):
                yield name
