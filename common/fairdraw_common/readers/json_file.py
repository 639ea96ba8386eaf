"""Game files in JSON."""

import json
from typing import Any

from fairdraw_common.errors import BadInput
from fairdraw_common.games.base import Game
from fairdraw_common.games.fields import Field, tidy_name
from fairdraw_common.games.kinds import kind_of
from fairdraw_common.readers.hints import Hints


def read_json(text: str, hints: Hints) -> Game:
    document = _parse(text)
    if isinstance(document, dict):
        for key in ("kind", "sense", "quota", "estate"):
            given = getattr(hints, key)
            if given is not None and document.setdefault(key, given) != given:
                raise BadInput(f'--{key} {given} contradicts the "{key}" in the file')
    fields = Field(document)
    return kind_of(fields).from_file(fields)


def _parse(text: str) -> Any:
    """Numbers stay as they were spelled, so that 0.1 is a tenth and a player can be called 12."""
    try:
        return json.loads(
            text, object_pairs_hook=_object, parse_int=str, parse_float=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise BadInput(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise BadInput("the JSON is nested too deeply") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in pairs:
        key = tidy_name(key)
        if key in document:
            raise BadInput(f"the key {key[:40]!r} is repeated")
        if isinstance(value, list):
            value = [tidy_name(item) if isinstance(item, str) else item for item in value]
        document[key] = value
    return document
