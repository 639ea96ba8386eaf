"""What a user can say about a game file that the file does not say itself."""

from dataclasses import dataclass
from typing import Literal

from fairdraw_common.games.game import Sense

VectorOrder = Literal["size", "binary"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class Hints:
    """Each field is the command-line option of the same name."""

    kind: str | None = None
    sense: Sense | None = None
    order: VectorOrder | None = None
    quota: str | None = None
    estate: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
