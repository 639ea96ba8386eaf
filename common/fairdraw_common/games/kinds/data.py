"""A game in which a coalition is worth the score of a model that is trained on its members' rows.

The document holds the settings and digests of the rows, and no row. It can name only the models and
parameters that are listed here, so a stranger's terms cannot make a machine run just anything.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.learning import Learning
from fairdraw_common.names import MAX_NAME_LENGTH, is_printable

MAX_COLUMNS = 1000


@dataclass(frozen=True)
class Columns:
    """The columns that count, by what they hold. The target is one of them."""

    target: str
    numbers: tuple[str, ...]
    texts: tuple[str, ...]

    def __post_init__(self) -> None:
        names = self.numbers + self.texts
        if not 2 <= len(names) <= MAX_COLUMNS:
            raise BadInput(f"there must be 2 to {MAX_COLUMNS:,} columns, not {len(names):,}")
        for name in names:
            if not 0 < len(name) <= MAX_NAME_LENGTH or not is_printable(name):
                raise BadInput(
                    f"the heading {name[:40]!r} is not 1 to {MAX_NAME_LENGTH} printable characters"
                )
        if len(set(names)) < len(names) or self.target not in names:
            raise BadInput("the columns must be distinct, and the target one of them")


class DataGame(CostlyGame):
    """Owners, the digests of their rows and of the test rows, and what is learnt from them."""

    kind = "data"

    def __init__(
        self,
        row_digests: Mapping[str, str],
        test_digest: str,
        columns: Columns,
        learning: Learning,
        scikit_learn: str | None,
    ) -> None:
        super().__init__(list(row_digests), "gain", None)
        if not all(re.fullmatch("[0-9a-f]{64}", d) for d in [test_digest, *row_digests.values()]):
            raise BadInput("a digest of rows must be 64 lower-case hexadecimal digits")
        if learning.regression and columns.target not in columns.numbers:
            raise BadInput(f"{option('metric', 'r2')} needs a target that holds numbers")
        if (scikit_learn is not None) != learning.uses_scikit_learn:
            raise BadInput("scikit-learn's version is given for the models that use it, only")
        if scikit_learn is not None and not re.fullmatch(r"[0-9][0-9a-z.+]{0,39}", scikit_learn):
            raise BadInput(f"{scikit_learn[:40]!r} is not a version of scikit-learn")
        self.row_digests = dict(row_digests)
        self.test_digest = test_digest
        self.columns = columns
        self.learning = learning
        self.scikit_learn = scikit_learn

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        raise BadInput(f"a data game has no game file: give the rows, with {option('test')}")

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        players, digests = fields["players"].names(), _texts(fields["rows"])
        if len(digests) != len(players):
            fields["rows"].refuse("expected one digest a player")
        numbers, texts = (tuple(sorted(_texts(fields[key]))) for key in ("numbers", "texts"))
        version = fields["scikit_learn"]
        return cls(
            dict(zip(players, digests, strict=True)),
            fields["test"].text(),
            Columns(fields["target"].text(), numbers, texts),
            Learning.read(fields),
            None if version.content is None else version.text(),
        )

    def document(self) -> canonical.Document:
        return self._document(
            rows=[self.row_digests[name] for name in sorted(self.players)],
            test=self.test_digest,
            target=self.columns.target,
            numbers=list(self.columns.numbers),
            texts=list(self.columns.texts),
            scikit_learn=self.scikit_learn,
            **self.learning.document(),
        )

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction]:
        return Fraction(0), Fraction(1)

    def unbound(self) -> BadInput:
        return BadInput(
            "this game's values come from rows that are never in a transcript; name your own copy "
            f"of the owners' files with {option('game')} and the test file with {option('test')}"
        )


def _texts(field: Field) -> Sequence[str]:
    return [item.text() for item in field]
