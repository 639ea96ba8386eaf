"""Game files in JSON."""

import json
from dataclasses import dataclass
from typing import Any

from fairdraw.games.files.account import Account
from fairdraw.games.files.player_lists import could_be_a_part
from fairdraw.options.reading import Hints
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field, tidy_name
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds import kind_of


@dataclass(frozen=True)
class _Repeated:
    """Stands for an object with a repeated key. Each object around it adds to its place."""

    key: str
    place: str = ""


def read_json(text: str, hints: Hints) -> tuple[Game, Account]:
    """The game that a JSON file describes. Hints may add to the file, and not contradict it."""
    document = _parse(text)
    if isinstance(document, dict):
        for key in ("kind", "sense", "quota", "estate"):
            if isinstance(document.get(key), str):
                document[key] = document[key].strip().lower()
            given = getattr(hints, key)
            if given is not None and document.setdefault(key, given) != given:
                raise BadInput(f'{option(key, given)} contradicts the "{key}" in the file')
    fields = Field(document)
    kind = kind_of(fields)
    game = kind.from_file(fields)
    if kind.kind == "voting":
        quota, weights = fields["quota"].number(), [*fields["weights"].numbers_by_name().values()]
        if could_be_a_part(quota, weights):
            fields["quota"].refuse(
                f"it is a weight, and {quota} looks like a part of the total weight; that part "
                f'is "{quota * sum(weights)}"'
            )
    return game, Account(kind.kind)


def _parse(text: str) -> Any:
    """The JSON with its numbers as text, so that 0.1 is a tenth and a player can be called 12."""
    try:
        document = json.loads(
            text, object_pairs_hook=_object, parse_int=str, parse_float=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise BadInput(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise BadInput("the JSON is nested too deeply") from None
    if isinstance(document, _Repeated):
        place = document.place.removeprefix(".")
        Field(document, place).refuse(f"the key {document.key[:40]!r} is repeated")
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any] | _Repeated:
    document: dict[str, Any] = {}
    for key, value in pairs:
        key = tidy_name(key)
        if key in document:
            return _Repeated(key)
        if isinstance(value, _Repeated):
            return _Repeated(value.key, f".{key}{value.place}")
        for index, item in enumerate(value if isinstance(value, list) else ()):
            if isinstance(item, str):
                value[index] = tidy_name(item)
            elif isinstance(item, _Repeated):
                return _Repeated(item.key, f".{key}[{index}]{item.place}")
        document[key] = value
    return document
