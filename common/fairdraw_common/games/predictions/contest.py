"""What a game of predictions asks, and how it scores: all that is agreed before anyone predicts."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field, tidy_name
from fairdraw_common.games.predictions.combining import COMBINERS
from fairdraw_common.games.predictions.metrics import METRICS
from fairdraw_common.limits import MAX_NUMBERS_A_QUESTION, MAX_SEALED_NUMBERS
from fairdraw_common.names import MAX_NAME_LENGTH, heading_key, printable

Answers = NDArray[np.float32]
"""One party's predictions, as questions × width. A question that it skipped is a row of NaN."""

Outcomes = NDArray[np.float64]
"""One for each question: a number, or the index of a class."""

MAX_ID_COLUMNS = 1000
MAX_ID_CELLS = 2_000_000
MAX_ID_CHARACTERS = 10_000_000
MAX_OUTCOME = 1e30
"""Keeps the error of any float32 answer a float32."""

_LEVEL = re.compile(r"0\.[0-9]{0,5}[1-9]")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-][0-9]{1,3})?")
_DEFUSED = re.compile(r"^'+(?=[-+=@])")
"""A CSV file that we write puts this before a text that a spreadsheet would take for a formula."""
_MIDNIGHT = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})[ T]00:00:00")


def cell_key(cell: str) -> Decimal | str:
    """What an id or a class is matched by: equal for 01 and 1.0, or for TRUE and true.

    An exponent counts only with its sign, as programs write it, since 12e3 may be a hash.
    """
    text = _DEFUSED.sub("", tidy_name(cell))
    if len(text) <= MAX_NAME_LENGTH and _NUMBER.fullmatch(text):
        return Decimal(text)
    if date := _MIDNIGHT.fullmatch(text):
        return date[1]
    return text.lower() if text.lower() in ("true", "false") else text


def check_size(questions: int, id_columns: int, width: int) -> None:
    """Refuse a contest that is past the limits, before any work is spent on its cells."""
    if not 1 <= id_columns <= MAX_ID_COLUMNS or questions * id_columns > MAX_ID_CELLS:
        raise BadInput(
            f"questions are identified by 1 to {MAX_ID_COLUMNS:,} columns and at most "
            f"{MAX_ID_CELLS:,} cells, not {id_columns:,} columns of {questions:,}; name those that "
            f"identify a question with {option('id')}"
        )
    if width > MAX_NUMBERS_A_QUESTION:
        raise BadInput(
            f"there can be at most {MAX_NUMBERS_A_QUESTION:,} classes or levels, not {width:,}"
        )
    if not 1 <= questions * width <= MAX_SEALED_NUMBERS:
        raise BadInput(
            f"a party predicts 1 to {MAX_SEALED_NUMBERS:,} numbers, and {questions:,} questions "
            f"would need {questions * width:,}"
        )


@dataclass(frozen=True, eq=False)
class Contest:
    """The questions, what an answer consists of, the metric, and the answers that earn nothing."""

    target: str
    ids: tuple[str, ...]
    """The headings of the columns that identify a question."""
    questions: tuple[tuple[str, ...], ...]
    """For each question, its cell in each of those columns."""
    metric: str
    combine: str
    quantile: str | None = None
    """The heading of the column of levels, in the parties' files."""
    levels: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()
    baseline: Answers | None = None
    """None stands for the best constant, which follows from the outcomes."""

    def __post_init__(self) -> None:
        check_size(len(self.questions), len(self.ids), self.width)
        self._check_answer()
        self._check_texts()
        if len(self.numbered) < len(self.questions):
            raise BadInput("two questions have the same id")
        if self.baseline is not None:
            self.check_answers(self.baseline, "the baseline")
            if np.isnan(self.baseline).any():
                raise BadInput("the baseline must answer every question")

    @classmethod
    def from_document(cls, fields: Field) -> Self:
        ids, levels, classes = (_texts(fields[key]) for key in ("ids", "levels", "classes"))
        rows, width = fields["questions"], _width(levels, classes)
        check_size(len(rows.items()), len(ids), width)
        quantile, baseline = fields["quantile"], fields["baseline"]
        return cls(
            fields["target"].text(),
            ids,
            tuple(map(_texts, rows)),
            fields["metric"].choice(METRICS),
            fields["combine"].choice(COMBINERS),
            None if quantile.content is None else quantile.text(),
            levels,
            classes,
            None if baseline.content is None else _unpacked(baseline, width),
        )

    def document(self) -> canonical.Document:
        packed = None if self.baseline is None else self.baseline.astype(">f4").tobytes()
        return {
            "target": self.target,
            "ids": list(self.ids),
            "questions": list(map(list, self.questions)),
            "metric": self.metric,
            "combine": self.combine,
            "quantile": self.quantile,
            "levels": list(self.levels),
            "classes": list(self.classes),
            "baseline": None if packed is None else base64.b64encode(packed).decode(),
        }

    @cached_property
    def digest(self) -> str:
        return canonical.digest(self.document())

    @property
    def width(self) -> int:
        """The numbers in one answer. Of two classes, only the second has its probability given."""
        return _width(self.levels, self.classes)

    @property
    def shape(self) -> tuple[int, int]:
        """That of a party's answers."""
        return len(self.questions), self.width

    @property
    def probabilities(self) -> bool:
        return bool(self.classes)

    @property
    def sealed_shape(self) -> SealedShape:
        """What the terms of a run on this contest say of the predictions."""
        return SealedShape(
            kind="probabilities" if self.probabilities else "numbers",
            questions=len(self.questions),
            numbers=self.width,
        )

    @cached_property
    def numbered(self) -> dict[tuple[Decimal | str, ...], int]:
        """Each question's number, by the keys of its cells."""
        key = cache(cell_key)
        return {tuple(map(key, cells)): number for number, cells in enumerate(self.questions)}

    @property
    def sentence(self) -> str:
        """What a coalition is worth, in words."""
        baseline = "best constant" if self.baseline is None else "baseline"
        return (
            f"A coalition predicts {self.target!r} by the {self.combine} of its members' answers. "
            f"It is worth the part of the {baseline}'s {METRICS[self.metric].words} that this "
            "removes, and at least −1."
        )

    @property
    def warnings(self) -> list[str]:
        """What every party should know of these terms before it signs."""
        if self.combine != "mean" or self.probabilities:
            return []
        return [
            "Answers are combined by their mean, so one party's absurd numbers can leave nothing "
            "to pay on. A median withstands them."
        ]

    def describe(self, question: int) -> str:
        """A question as a message names it: by its first few ids."""
        pairs = list(zip(self.ids, self.questions[question], strict=True))
        named = ", ".join(f"{heading} {cell[:40]!r}" for heading, cell in pairs[:5])
        return f"{named}, …" if len(pairs) > 5 else named

    def blank_rows(self) -> Iterator[tuple[str, ...]]:
        """The header and rows of a party's file, with the predictions left to fill in."""
        if self.quantile is not None:
            yield (*self.ids, self.quantile, self.target)
            yield from ((*cells, level, "") for cells in self.questions for level in self.levels)
        else:
            predicted = self.classes if self.width > 1 else (self.target,)
            yield (*self.ids, *predicted)
            yield from (cells + ("",) * self.width for cells in self.questions)

    def check_answers(self, answers: Answers, whose: str) -> None:
        """Refuse answers of another shape, or that no file could have given."""
        if answers.shape != self.shape or answers.dtype != np.float32:
            raise BadInput(f"{whose} must have {self.width:,} float32 for each question")
        given = answers[~np.isnan(answers).all(axis=1)]
        if not np.isfinite(given).all():
            raise BadInput(f"{whose} has a number that is not finite")
        if self.probabilities and ((given < 0) | (given > 1)).any():
            raise BadInput(f"{whose} has a probability that is not from 0 to 1")

    def check_outcomes(self, outcomes: Outcomes) -> None:
        """Refuse outcomes that are not one number within the limit, or one class, a question."""
        if outcomes.shape != (len(self.questions),):
            raise BadInput(
                f"there must be an outcome for each of {len(self.questions):,} questions"
            )
        if self.classes and not np.isin(outcomes, range(len(self.classes))).all():
            raise BadInput("an outcome is none of the classes")
        if not (np.abs(outcomes) <= MAX_OUTCOME).all():
            raise BadInput(f"an outcome is not a number within ±{MAX_OUTCOME:g}")

    def _check_answer(self) -> None:
        """The metric decides whether an answer has levels, classes or neither."""
        predicts, metric = METRICS[self.metric].predicts, option("metric", self.metric)
        if not (predicts == "quantiles") == bool(self.levels) == (self.quantile is not None):
            needs = "needs" if predicts == "quantiles" else "takes no"
            raise BadInput(f"{metric} {needs} quantile levels")
        if (predicts == "classes") != bool(self.classes) or len(self.classes) == 1:
            needs = "needs two or more" if predicts == "classes" else "takes no"
            raise BadInput(f"{metric} {needs} classes")
        spelled = all(map(_LEVEL.fullmatch, self.levels))
        if not spelled or list(self.levels) != sorted(set(self.levels), key=Fraction):
            raise BadInput("the levels must rise between 0 and 1, with at most six decimals")
        if len(set(map(cell_key, self.classes))) < len(self.classes):
            raise BadInput("two classes have the same name")

    def _check_texts(self) -> None:
        """Texts go to terminals and pages, and no two columns of a party's file may be alike."""
        if any(len(cells) != len(self.ids) for cells in self.questions):
            raise BadInput("each question must have one cell for each id")
        if sum(len("".join(cells)) for cells in self.questions) > MAX_ID_CHARACTERS:
            raise BadInput(f"the questions' ids have over {MAX_ID_CHARACTERS:,} characters in all")
        header = next(self.blank_rows())
        for name in (self.target, *header, *self.classes):
            if not 0 < len(name) <= MAX_NAME_LENGTH or "\n" in name or printable(name) != name:
                raise BadInput(f"{name[:40]!r} is not 1 to {MAX_NAME_LENGTH} printable characters")
        seen: set[str] = set()
        for heading in header:
            if (key := heading_key(heading)) in seen:
                raise BadInput(f"a party's file would have two columns headed {heading!r}")
            seen.add(key)


def _width(levels: Sequence[str], classes: Sequence[str]) -> int:
    return len(levels) or (len(classes) if len(classes) > 2 else 1)


def _texts(field: Field) -> tuple[str, ...]:
    if not all(isinstance(item, str) for item in field.items()):
        field.refuse("expected a list of texts")
    return tuple(field.items())


def _unpacked(field: Field, width: int) -> Answers:
    try:
        packed = base64.b64decode(field.text(), validate=True)
        return np.frombuffer(packed, ">f4").astype(np.float32).reshape(-1, width)
    except ValueError:
        field.refuse("expected an answer to each question, as base64 of big-endian float32")
