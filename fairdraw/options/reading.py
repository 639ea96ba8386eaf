"""What a user can say about a game file that the file does not say itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fairdraw_common.games.fields import tidy_name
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
    column: str | None = None
    members: Sequence[str] = ()
    journey: str | None = None
    separator: str | None = None
    keep: Sequence[str] = ()
    skip: Sequence[str] = ()

    @property
    def says_vector(self) -> bool:
        return self.kind == "vector" or self.order is not None

    def __post_init__(self) -> None:
        for name in ("members", "keep", "skip"):
            given = getattr(self, name) or ()
            texts = [given] if isinstance(given, str | int) else given
            object.__setattr__(self, name, tuple(tidy_name(str(text)) for text in texts))
        for name in ("quota", "estate", "column", "journey"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, tidy_name(str(given)))
