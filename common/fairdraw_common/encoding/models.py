"""The ground rules of every signed format: strict models, and one value for each spelling."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
)

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import Malformed
from fairdraw_common.limits import MAX_VALUES
from fairdraw_common.names import MAX_PLAYERS, printable

_RATIO = r"^(0|[1-9][0-9]{0,319})(/[1-9][0-9]{0,319})?$"
_PLAIN = {
    "missing": "this field is missing",
    "extra_forbidden": "there is no such field",
    "model_type": "should be a JSON object",
    "bytes_invalid_encoding": "should be in base64url",
    "string_pattern_mismatch": "does not fit the pattern of this field",
    "too_short": "has too few items",
    "too_long": "has too many items",
    "union_tag_invalid": "its type is unknown",
    "union_tag_not_found": "its type is missing",
}
"""For the kinds of problem that pydantic words for programmers."""


def _ratio(value: object) -> Fraction:
    text = str(value) if isinstance(value, Fraction) else value
    if not (isinstance(text, str) and re.fullmatch(_RATIO, text) and str(Fraction(text)) == text):
        raise ValueError('must be a fraction in lowest terms, such as "1/10"')
    return Fraction(text)


def _signed_ratio(value: object) -> Fraction:
    text = str(value) if isinstance(value, Fraction) else value
    if isinstance(text, str) and text.startswith("-") and text != "-0":
        return -_ratio(text[1:])
    return _ratio(text)


@dataclass(frozen=True)
class Since:
    """Marks a field of the terms with the format in which it first appears."""

    format: int


def unless_unset() -> Any:
    """An optional field that is left out of the bytes while unset, so that run ids stay."""
    return Field(default=None, exclude_if=lambda value: value is None)


def _version_1(version: int) -> int:
    if version != 1:
        raise ValueError("this release of fairdraw reads only format 1; a later one may read this")
    return version


def _base64_schema(characters: int) -> WithJsonSchema:
    """The schema of bytes as text. pydantic's states the length in bytes, which no text has."""
    lengths = {"minLength": characters, "maxLength": characters}
    return WithJsonSchema({"type": "string", "format": "base64url", **lengths})


Ratio = Annotated[
    Fraction,
    PlainValidator(_ratio),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": "string", "pattern": _RATIO, "examples": ["1/10"]}),
]
SignedRatio = Annotated[
    Fraction,
    PlainValidator(_signed_ratio),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": "string", "pattern": _RATIO.replace("^", "^-?"), "examples": ["-1/2"]}),
]
Hex32 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Bytes32 = Annotated[bytes, Field(min_length=32, max_length=32), _base64_schema(44)]
Signature = Annotated[bytes, Field(min_length=64, max_length=64), _base64_schema(88)]
Height = Annotated[int, Field(ge=0, lt=2**53)]
Player = Annotated[int, Field(ge=0, lt=MAX_PLAYERS)]
Version1 = Annotated[int, AfterValidator(_version_1)]


class Model(BaseModel):
    """A message or record that is signed or hashed, and so is read strictly."""

    model_config = ConfigDict(
        strict=True,
        frozen=True,
        extra="forbid",
        ser_json_bytes="base64",
        val_json_bytes="base64",
        defer_build=True,
    )
    most_values: ClassVar[int] = MAX_VALUES

    def encode(self) -> bytes:
        return self.__pydantic_serializer__.to_json(self)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Read untrusted bytes, and raise `Malformed` unless they are in the one spelling."""
        cls._refuse_crowded(data)
        return _parse(cls.model_validate_json, data)

    @classmethod
    def _refuse_crowded(cls, data: bytes) -> None:
        refuse_crowded(data, cls.most_values)


class Answer(BaseModel):
    """What a report or a REST route says. Nobody signs it, and later releases may add fields."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, defer_build=True)


M = TypeVar("M", bound=Model)


def decode_any(union: TypeAdapter[M], data: bytes) -> M:
    """Read whichever model of the union the bytes hold, as strictly as `Model.decode`."""
    refuse_crowded(data)
    return _parse(union.validate_json, data)


def refuse_crowded(data: bytes, most: int = MAX_VALUES) -> None:
    """Refuse JSON with too many values, before it is parsed.

    pydantic builds an error for every bad value, which turns megabytes into gigabytes.
    """
    if canonical.has_more_values(data, most):
        raise Malformed(f"the JSON holds more than {most:,} values")


def first_problem(error: ValidationError) -> str:
    """Where the first problem is and what it is, without echoing the input at length."""
    problem = error.errors(include_input=False, include_url=False)[0]
    place = ".".join(str(part)[:40] for part in problem["loc"])
    cause = _in_plain_words(problem["type"], problem["msg"])[:500]
    return printable(f"{place}: {cause}" if place else cause).replace("\n", "\\n")


def _in_plain_words(kind: str, said: str) -> str:
    if kind == "json_invalid":
        if "EOF while parsing" in said:
            return canonical.TRUNCATED
        return canonical.TOO_DEEP if "recursion" in said else canonical.NOT_JSON
    return _PLAIN.get(kind) or re.sub(r"^(Value error,|Input|Value|String|Data) ", "", said)


def _parse(validate: Callable[[bytes], M], data: bytes) -> M:
    try:
        return _spelled_as(validate(data), data)
    except ValidationError as error:
        raise Malformed(first_problem(error)) from None


def _spelled_as(model: M, data: bytes) -> M:
    """Refuse what pydantic lets through: repeated or missing keys, and other spellings of bytes.

    Two parsers that read such input differently could be shown two different runs.
    Spacing and key order are free.
    """
    encoded = model.encode()
    if encoded != data and _normal(encoded) != _normal(data):
        raise Malformed("a field is missing, or is not in its one allowed spelling")
    return model


def _normal(data: bytes) -> Any:
    return canonical.encode(canonical.decode(data))
