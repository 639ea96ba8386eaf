"""The options that say what a game of predictions asks, and how it scores the answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from fairdraw.options.flags import Flag

_flag = partial(Flag, panel="Games of predictions")


@dataclass(frozen=True, kw_only=True)
class PredictionOptions:
    """The questions and their scoring. In Python, each file may also be a DataFrame."""

    truth: Annotated[
        Path | Any, _flag("The questions, one a row, each with its outcome.", "FILE")
    ] = None
    questions: Annotated[
        Path | Any, _flag("The questions, one a row, if the outcomes are not yet known.", "FILE")
    ] = None
    target: Annotated[str | None, _flag("The column to predict.", "COLUMN")] = None
    id: Annotated[
        Sequence[str] | str | None,
        _flag(
            "A column that identifies a question. May be repeated.",
            "COLUMN",
            default="all but the target",
        ),
    ] = None
    metric: Annotated[str | None, _flag("The loss by which predictions are scored.", "NAME")] = None
    quantile: Annotated[
        str | None, _flag("In the parties' files, the column of quantile levels.", "COLUMN")
    ] = None
    levels: Annotated[
        Sequence[str | float] | str | None,
        _flag("The quantile levels to predict.", "0.1,0.5,…", default="the baseline's"),
    ] = None
    classes: Annotated[
        Sequence[str | float] | str | None,
        _flag(
            "The classes that an outcome can be.",
            "A,B,…",
            default="those of the outcomes, or the baseline's, or 0 and 1",
        ),
    ] = None
    combine: Annotated[
        Literal["median", "mean"] | None,
        _flag(
            "How a coalition's answers to a question become one.",
            default="mean for probabilities, else median",
        ),
    ] = None
    baseline: Annotated[
        Path | Any,
        _flag(
            "Predictions that earn nothing, laid out like a party's.",
            "FILE",
            default="the best constant",
        ),
    ] = None
