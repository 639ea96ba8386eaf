"""What a user can say about a game's files that the files do not say themselves."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from fairdraw.options.flags import Flag
from fairdraw_common.games.learners import METRICS, MODELS

DecimalMark = Literal["point", "comma"]

_of_file = partial(Flag, panel="Reading the game file")
_of_data = partial(Flag, panel="Data games")


@dataclass(frozen=True, kw_only=True)
class Hints:
    """How to read a game file, where it has more than one reading."""

    kind: Annotated[
        str | None,
        _of_file(
            "What the file holds, where its header does not say: table, vector, synergy, paths, "
            "voting, airport or bankruptcy.",
            "KIND",
        ),
    ] = None
    column: Annotated[
        str | None,
        _of_file("The value's column, by heading or number. With none, each row counts 1.", "NAME"),
    ] = None
    members: Annotated[
        Sequence[str], _of_file("The members' column. Repeat it for several.", "NAME")
    ] = ()
    journey: Annotated[
        str | None,
        _of_file(
            "In a log with a row for each contact, the column that names the customer.", "NAME"
        ),
    ] = None
    separator: Annotated[
        str | None,
        _of_file("Every mark that separates the names in a cell, such as '; and'.", "MARKS"),
    ] = None
    keep: Annotated[
        Sequence[str], _of_file("This is one player, whatever it looks like.", "NAME")
    ] = ()
    skip: Annotated[
        Sequence[str], _of_file("This is no player, but a total or a placeholder.", "NAME")
    ] = ()
    sense: Annotated[
        Literal["gain", "cost"] | None, _of_file("Whether the values are gains or costs.")
    ] = None
    order: Annotated[
        Literal["size", "binary"] | None, _of_file("The order of a bare vector of values.")
    ] = None
    quota: Annotated[
        str | None, _of_file("The weight that wins, such as 270, 60% or 2/3.", "NUMBER")
    ] = None
    estate: Annotated[
        str | None, _of_file("What there is to share, for a list of claims.", "NUMBER")
    ] = None
    decimal: Annotated[
        DecimalMark | None, _of_file("The decimal mark, where a number such as 1,234 is ambiguous.")
    ] = None
    sheet: Annotated[str | None, _of_file("The sheet of a workbook.", "NAME")] = None
    encoding: Annotated[
        str | None, _of_file("The text encoding, where it is not recognised.", "NAME")
    ] = None

    @property
    def says_vector(self) -> bool:
        return self.kind == "vector" or self.order is not None


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """What makes a game of owners' rows."""

    test: Annotated[
        str | Path | None, _of_data("The rows on which each coalition's model is scored.", "FILE")
    ] = None
    target: Annotated[str | None, _of_data("The column to predict.", "COLUMN")] = None
    model: Annotated[
        str | None, _of_data(f"What is trained on the rows: {', '.join(MODELS)}.", "NAME")
    ] = None
    parameters: Annotated[
        Mapping[str, object] | str | None,
        _of_data("scikit-learn's parameters for the model: '{\"alpha\": 2}'.", "JSON"),
    ] = None
    metric: Annotated[
        str | None,
        _of_data(
            f"How a model is scored: {', '.join(METRICS)}. For predictions: squared, absolute, "
            "pinball, brier, log-loss, accuracy, auc.",
            "NAME",
            default="accuracy or r2; for predictions, squared or brier",
        ),
    ] = None
    positive: Annotated[
        str | int | None,
        _of_data("The class whose f1 counts.", "CLASS", default="of two, the one that sorts last"),
    ] = None
    owner: Annotated[
        str | None,
        _of_data("The column that says whose each row is, if all are in one file.", "COLUMN"),
    ] = None
    text: Annotated[
        Collection[str] | str | None,
        _of_data("A column of codes that look like numbers. May be repeated.", "COLUMN"),
    ] = None
    drop: Annotated[
        Collection[str] | str | None,
        _of_data("Leave out this column, such as a serial number. May be repeated.", "COLUMN"),
    ] = None
    missing: Annotated[
        Collection[str | float] | str | float | None,
        _of_data(
            "This stands for a missing cell, as -999 may. COLUMN=VALUE says so of one column. May "
            "be repeated.",
            "VALUE",
        ),
    ] = None
    list_doubts: Annotated[
        bool, _of_data("List every doubt about the data, the minor ones too, with its rows.")
    ] = False
