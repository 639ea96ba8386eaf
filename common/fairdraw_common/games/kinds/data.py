"""A game in which a coalition is worth the score of a model that is trained on its members' rows.

The document holds the settings and the digests of the rows, and no row. In format 3 it also holds a
`Disclosure`, its columns are ordered without regard to case, and equally near neighbours share
their places.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.about import About
from fairdraw_common.games.fields import Field
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.learning import Learning
from fairdraw_common.names import MAX_NAME_LENGTH, heading_key, is_printable

MAX_COLUMNS = 1000
MAX_LISTED = 10_000
"""The most entries in any list of a `Disclosure`."""
MAX_SENTENCE = 2000

Respelling = tuple[str, str, str]
"""A column, a text that an owner has in it, and the test file's spelling of that text."""


@dataclass(frozen=True)
class Columns:
    """The columns that count, by what they hold. The target is one of them.

    Their order is that of the features, and of the cells in a row's hash.
    """

    target: str
    numbers: tuple[str, ...]
    texts: tuple[str, ...]

    def __post_init__(self) -> None:
        check_column_count(len(self.names))
        for name in self.names:
            if not 0 < len(name) <= MAX_NAME_LENGTH or not is_printable(name):
                raise BadInput(
                    f"the heading {name[:40]!r} is not 1 to {MAX_NAME_LENGTH} printable characters"
                )
        if len(set(self.names)) < len(self.names) or self.target not in self.names:
            raise BadInput("the columns must be distinct, and the target one of them")

    @property
    def names(self) -> tuple[str, ...]:
        return self.numbers + self.texts

    def ordered(self, terms_format: int) -> "Columns":
        """The same columns, in the order that this format gives them."""

        def key(name: str) -> tuple[str, str]:
            return heading_key(name) if terms_format >= 3 else "", name

        numbers, texts = (tuple(sorted(names, key=key)) for names in (self.numbers, self.texts))
        return Columns(self.target, numbers, texts)


def check_column_count(count: int) -> None:
    if not 2 <= count <= MAX_COLUMNS:
        raise BadInput(f"there must be 2 to {MAX_COLUMNS:,} columns, not {count:,}")


@dataclass(frozen=True)
class Disclosure:
    """What format 3 tells every party about the rows, and about how they were read."""

    sizes: Mapping[str, int]
    """Each owner's number of rows."""
    test_size: int
    dropped: tuple[str, ...] = ()
    as_text: tuple[str, ...] = ()
    """The columns of the test file that hold numbers, and are read as text."""
    missing: tuple[str, ...] = ()
    """What else stands for a missing cell, as VALUE or COLUMN=VALUE."""
    positive: str | None = None
    spellings: tuple[Respelling, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(cls, fields: Field, players: list[str]) -> Self:
        sizes = [size.integer(1, 2**31) for size in fields["sizes"]]
        if len(sizes) != len(players):
            fields["sizes"].refuse("expected one number a player")
        spellings = [_shown_texts(triple) for triple in _short_list(fields["spellings"])]
        if any(len(triple) != 3 for triple in spellings):
            fields["spellings"].refuse("expected lists of three texts")
        positive = fields["positive"]
        return cls(
            dict(zip(players, sizes, strict=True)),
            fields["test_size"].integer(1, 2**31),
            _shown_texts(fields["dropped"]),
            _shown_texts(fields["as_text"]),
            _shown_texts(fields["missing"]),
            None if positive.content is None else _shown_text(positive),
            tuple((column, text, meant) for column, text, meant in spellings),
            _shown_texts(fields["warnings"]),
        )

    def document(self) -> canonical.Document:
        return {
            "sizes": [self.sizes[name] for name in sorted(self.sizes)],
            "test_size": self.test_size,
            "dropped": list(self.dropped),
            "as_text": list(self.as_text),
            "missing": list(self.missing),
            "positive": self.positive,
            "spellings": list(map(list, self.spellings)),
            "warnings": list(self.warnings),
        }

    def facts(self) -> dict[str, str]:
        """The choices that were made, by label, for a person to read."""
        spellings = (f"{text!r} as {meant!r} in {column}" for column, text, meant in self.spellings)
        facts = {
            "Numbers read as text (--text)": ", ".join(self.as_text),
            "Columns left out (--drop)": ", ".join(self.dropped),
            "Taken as missing (--missing)": ", ".join(self.missing),
            "Positive class": self.positive or "",
            "Owners' texts respelled": ", ".join(spellings),
        }
        return {label: fact for label, fact in facts.items() if fact}


class DataGame(CostlyGame):
    """Owners, the digests of their rows and of the test rows, and what is learnt from them."""

    kind = "data"
    gives = "these rows give"

    def __init__(
        self,
        row_digests: Mapping[str, str],
        test_digest: str,
        columns: Columns,
        learning: Learning,
        scikit_learn: str | None,
        disclosure: Disclosure | None = None,
    ) -> None:
        super().__init__(list(row_digests), "gain", None)
        if not all(re.fullmatch("[0-9a-f]{64}", d) for d in [test_digest, *row_digests.values()]):
            raise BadInput("a digest of rows must be 64 lower-case hexadecimal digits")
        if learning.regression and columns.target not in columns.numbers:
            raise BadInput(f"{option('metric', learning.metric)} needs a target that holds numbers")
        if (scikit_learn is not None) != learning.uses_scikit_learn:
            raise BadInput("scikit-learn's version is given for the models that use it, only")
        if scikit_learn is not None and not re.fullmatch(r"[0-9][0-9a-z.+]{0,39}", scikit_learn):
            raise BadInput(f"{scikit_learn[:40]!r} is not a version of scikit-learn")
        self.row_digests = dict(row_digests)
        self.test_digest = test_digest
        self.columns = columns
        self.learning = learning
        self.scikit_learn = scikit_learn
        self.disclosure = disclosure
        self.least_format = 3 if disclosure else 2
        if self.positive is not None and not learning.metric_kind.has_positive_class:
            raise BadInput(
                f"{option('metric', learning.metric)} treats all classes alike, so "
                f"{option('positive')} would have no effect"
            )

    @classmethod
    def from_file(cls, fields: Field) -> Self:
        raise BadInput(f"a data game has no game file: give the rows, with {option('test')}")

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        players, digests = fields["players"].names(), _texts(fields["rows"])
        if len(digests) != len(players):
            fields["rows"].refuse("expected one digest a player")
        disclosure = Disclosure.read(fields, players) if "sizes" in fields else None
        columns = Columns(
            fields["target"].text(), _texts(fields["numbers"]), _texts(fields["texts"])
        )
        version = fields["scikit_learn"]
        return cls(
            dict(zip(players, digests, strict=True)),
            fields["test"].text(),
            columns.ordered(3 if disclosure else 2),
            Learning.read(fields),
            None if version.content is None else version.text(),
            disclosure,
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
            **(self.disclosure.document() if self.disclosure else {}),
        )

    @property
    def positive(self) -> str | None:
        """The class whose F1 counts, if the terms name one."""
        return self.disclosure.positive if self.disclosure else None

    @cached_property
    def worth(self) -> tuple[Fraction, Fraction]:
        return Fraction(0), Fraction(1)

    @property
    def about(self) -> About:
        learning, columns, disclosure = self.learning, self.columns, self.disclosure
        sentence = (
            f"A coalition is worth the {learning.metric_kind.words}, on the test rows, of "
            f"{learning.model_kind.words} that learns to predict {columns.target!r} from its "
            "members' rows."
        )
        settings = [f"{name} {value}" for name, value in learning.parameters.items() if value]
        if self.scikit_learn:
            settings.append(f"scikit-learn {self.scikit_learn}")
        facts = {
            "Model": f"{learning.model} ({', '.join(settings)})",
            "Metric": learning.metric,
            "Target": columns.target,
            "Columns read as numbers": self._features(columns.numbers),
            "Columns read as text": self._features(columns.texts),
        }
        test = f"digest {self.test_digest[:16]}…"
        if disclosure is None:
            return About(sentence, facts | {"Test set": test})
        facts |= disclosure.facts() | {"Test set": f"{_rows(disclosure.test_size)}, {test}"}
        brought = {name: _rows(size) for name, size in disclosure.sizes.items()}
        return About(sentence, facts, brought, disclosure.warnings)

    def unbound(self) -> BadInput:
        return BadInput(
            "this game's values come from rows that are never in a transcript; name your own copy "
            f"of the owners' files with {option('game')} and the test file with {option('test')}"
        )

    def _features(self, names: Iterable[str]) -> str:
        return ", ".join(name for name in names if name != self.columns.target) or "none"


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _texts(field: Field) -> tuple[str, ...]:
    return tuple(item.text() for item in field)


def _short_list(field: Field) -> Field:
    if len(field.items()) > MAX_LISTED:
        field.refuse(f"expected at most {MAX_LISTED:,} entries")
    return field


def _shown_text(field: Field) -> str:
    """A text that parties will see, and that must not be able to rewrite their terminal."""
    if len(field.text()) > MAX_SENTENCE or not is_printable(field.text()):
        field.refuse(f"expected at most {MAX_SENTENCE:,} printable characters")
    return field.text()


def _shown_texts(field: Field) -> tuple[str, ...]:
    return tuple(map(_shown_text, _short_list(field)))
