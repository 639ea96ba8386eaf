"""Typed access to parsed JSON, from a game file or a transcript. An error names its place."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Sense
from fairdraw_common.games.numbers import Exact, parse_number
from fairdraw_common.names import check_names, composed, index_of

SENSES: tuple[Sense, ...] = ("gain", "cost")
_PLAIN_SPACES = {
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " "),
    **dict.fromkeys([0x200B, 0x2060, 0xFEFF], ""),  # These have no width.
}


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in front of any complaint."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{place}: {error.template}") from None


def tidy_name(text: str) -> str:
    """A name as it was meant: no padding, plain spaces, and accents composed as on most systems.

    Only for files. A transcript's names are taken as they stand, since its digest covers them.
    """
    return text.strip() if text.isascii() else composed(text.translate(_PLAIN_SPACES).strip())


class Field:
    """A JSON value, and where it stands in its document."""

    __slots__ = ("content", "place")

    def __init__(self, content: object, place: str = "") -> None:
        self.content = content
        self.place = place

    def refuse(self, cause: object) -> NoReturn:
        """Raise `BadInput` with this field's place in front of the cause."""
        raise BadInput(f"{self.place}: {cause}" if self.place else str(cause)) from None

    def __contains__(self, key: str) -> bool:
        return key in self._object()

    def __getitem__(self, key: str) -> "Field":
        if key not in self:
            self.refuse(f'"{key}" is missing')
        return Field(self._object()[key], f"{self.place}.{key}" if self.place else key)

    def __iter__(self) -> Iterator["Field"]:
        return (Field(item, f"{self.place}[{index}]") for index, item in enumerate(self.items()))

    def only(self, *keys: str) -> None:
        """Refuse other keys, since a misspelled one would silently change the game."""
        for key in self._object():
            if key not in keys:
                self.refuse(f"unknown field {str(key)[:40]!r}; the fields are {', '.join(keys)}")

    def items(self) -> list[Any]:
        if not isinstance(self.content, list):
            self.refuse("expected a list")
        return self.content

    def text(self) -> str:
        if not isinstance(self.content, str):
            self.refuse("expected text")
        return self.content

    def choice(self, choices: Collection[str]) -> str:
        if self.text() not in choices:
            self.refuse(f"{self.text()[:40]!r} is not one of {', '.join(choices)}")
        return self.text()

    def sense(self, default: Sense = "gain") -> Sense:
        """The sense of the game that this object describes."""
        if "sense" not in self:
            return default
        return "cost" if self["sense"].choice(SENSES) == "cost" else "gain"

    def number(self) -> Exact:
        if type(self.content) is int:
            return self.content
        if not isinstance(self.content, str):
            self.refuse("the number is blank" if self.content is None else "expected a number")
        try:
            return parse_number(self.content.strip())
        except BadInput as error:
            self.refuse(error.template)

    def integer(self, low: int, high: int) -> int:
        number = self.number()
        if number.denominator != 1 or not low <= number <= high:
            self.refuse(f"expected a whole number from {low} to {high}")
        return int(number)

    def names(self) -> list[str]:
        """A list of players' names, checked as a roster's are."""
        return self._checked([item.text() for item in self])

    def numbers_by_name(self) -> dict[str, Exact]:
        """An object that gives a number for each player."""
        names = self._checked(list(self._object()))
        return {name: self[key].number() for name, key in zip(names, self._object(), strict=True)}

    def members(self, players: Mapping[str, int]) -> list[int]:
        """The numbers of the players in a list of distinct names."""
        try:
            members = [players[name] for name in self.items()]
        except (KeyError, TypeError):
            names = [item.text() for item in self]
            with at(self.place):
                members = [index_of(name, list(players)) for name in names]
        if len(set(members)) < len(members):
            self.names()  # Says who is repeated.
        return members

    def _checked(self, names: list[str]) -> list[str]:
        with at(self.place):
            check_names(names)
        return names

    def _object(self) -> dict[str, Any]:
        if not isinstance(self.content, dict):
            self.refuse("expected a JSON object")
        return self.content
