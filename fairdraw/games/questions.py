"""A game of predictions as its organiser has it: the questions, before anyone has answered."""

from dataclasses import dataclass, fields
from typing import Any

from fairdraw.arguments import check_fields
from fairdraw.games.predictions import read_contest
from fairdraw.options.predictions import PredictionOptions
from fairdraw.options.reading import Hints
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.predictions.contest import Contest, Outcomes

_HINTS = ("decimal", "sheet", "encoding")


@dataclass(frozen=True, eq=False)
class Questions:
    """What the parties are to predict, and how their answers are scored. `create` takes it."""

    contest: Contest
    outcomes: Outcomes | None
    """Known for a test set, and not for a forecast. The terms hold only their seal."""
    lines: tuple[str, ...]
    """How the files were read."""


def load_questions(**options: Any) -> Questions:
    """The questions in `questions`, or in `truth` with their outcomes: a file or a DataFrame.

    It takes `target` and the other options of a game of predictions, as `load_game` does.
    """
    hints = {name: options.pop(name) for name in _HINTS if name in options}
    check_fields(Hints, hints)
    known = {field.name for field in fields(PredictionOptions)}
    if idle := [option(name) for name in options if name not in known]:
        raise BadInput(f"{' and '.join(idle)} would have no effect on a game of predictions")
    contest, outcomes, lines = read_contest(PredictionOptions(**options), **hints)
    return Questions(contest, outcomes, tuple(lines))
