"""Sealed predictions as bytes: what a party's commitment covers, and its opening reveals.

    answered   a bit for each question, the highest bit of each byte first, padded with zeros
    numbers    `numbers` big-endian float32s for each question, all zero bytes if it is skipped

The length depends on the terms alone, so it says nothing of the predictions.
"""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from fairdraw_common import limits
from fairdraw_common.encoding.models import Model

_FLOAT = np.dtype(">f4")


class SealedShape(Model):
    """The size and kind of the predictions that each party seals."""

    kind: Literal["numbers", "probabilities"]
    questions: Annotated[int, Field(ge=1, le=limits.MAX_SEALED_NUMBERS)]
    numbers: Annotated[int, Field(ge=1, le=limits.MAX_NUMBERS_A_QUESTION)]
    """In one answer: 1, or one for each quantile level or class."""

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        if self.questions * self.numbers > limits.MAX_SEALED_NUMBERS:
            raise ValueError(
                f"a party can seal at most {limits.MAX_SEALED_NUMBERS:,} numbers, not "
                f"{self.questions * self.numbers:,}"
            )
        return self

    @property
    def size(self) -> int:
        """The bytes in one party's predictions."""
        return self._flag_bytes + _FLOAT.itemsize * self.questions * self.numbers

    def pack(self, predictions: ArrayLike) -> bytes:
        """The bytes of a table of questions × numbers, in which a row of NaN is a skipped question.

        It refuses nothing, so an honest party asks `fault` before it commits to them.
        """
        with np.errstate(over="ignore"):
            table = np.asarray(predictions).astype(_FLOAT).reshape(self.questions, self.numbers)
        skipped = np.isnan(table).all(axis=1)
        table[skipped] = 0
        return np.packbits(~skipped).tobytes() + table.tobytes()

    def unpack(self, packed: bytes) -> NDArray[np.float32]:
        """The table that well-formed bytes hold, with a row of NaN for each skipped question."""
        answered, table = self._split(packed)
        predictions = table.astype(np.float32)
        predictions[~answered[: self.questions]] = np.nan
        return predictions

    def fault(self, packed: bytes) -> str | None:
        """What makes these `size` bytes malformed, as a clause. None if they are well formed."""
        flags, table = self._split(packed)
        answered, padding = flags[: self.questions], flags[self.questions :]
        if padding.any():
            return "they answer a question that does not exist"
        if not answered.any():
            return "they answer no question"
        rules = {
            "is skipped, and yet holds a number": ~answered[:, None] & (table.view(np.uint32) != 0),
            "holds NaN or an infinity": ~np.isfinite(table),
        }
        if self.kind == "probabilities":
            rules["holds a probability outside 0 to 1"] = (table < 0) | (table > 1)
        for problem, broken in rules.items():
            if broken.any():
                return f"question {int(broken.argmax()) // self.numbers + 1:,} {problem}"
        return None

    @property
    def _flag_bytes(self) -> int:
        return (self.questions + 7) // 8

    def _split(self, packed: bytes) -> tuple[NDArray[np.bool_], NDArray[np.float32]]:
        flags = np.unpackbits(np.frombuffer(packed, np.uint8, self._flag_bytes)).astype(np.bool_)
        table = np.frombuffer(packed, _FLOAT, offset=self._flag_bytes)
        return flags, table.reshape(self.questions, self.numbers)
