"""Holds the user's own game, code or files to the game that a run's terms name."""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from fairdraw.games.data.binding import bind_own
from fairdraw.games.data.files import DataFiles
from fairdraw.games.python.binding import bind
from fairdraw.games.python.calls import FunctionCalculator
from fairdraw.games.python.code import load_utility
from fairdraw.options.computing import Computing
from fairdraw.valuing.calculator import Loader
from fairdraw.valuing.evaluation import Publish, calculator_of, evaluating, with_calculator
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.kinds.predictions import PredictionGame
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.progress import Progress

OwnGame = Game | DataFiles | None
"""The caller's own copy of a run's game, or the files of a data game, if it has any."""


@dataclass(frozen=True)
class _SentGame:
    """A costly game's code or data, as another process on this machine sent them."""

    digest: str
    load: Loader


@dataclass(frozen=True)
class OwnCopy:
    """What the user has of a run's game, if anything, and where it computes costly values."""

    game: OwnGame | _SentGame = None
    computing: Computing = field(default_factory=Computing)

    @classmethod
    def portable(cls, game: Game) -> Self:
        """A copy that `pickle` can take to another process.

        It is empty if the run's files hold all of the game, or if its code cannot be pickled.
        """
        calculator = calculator_of(game)
        if calculator and not isinstance(original_of(game), PredictionGame):
            with suppress(BadInput):
                return cls(_SentGame(game.digest, calculator.loader()))
        return cls()

    @property
    def is_given(self) -> bool:
        """Whether the user named any game, files or code."""
        return self.game is not None or self.computing.get("utility") is not None

    def evaluating(
        self,
        stored: Game,
        progress: Progress | None = None,
        *,
        publish: Publish | None = None,
        briefly: bool = False,
        to_sign: bool = False,
    ) -> AbstractContextManager[Game]:
        """The stored game with this copy's values, as `valuing.evaluating` readies it.

        A copy of any other game is refused.
        """
        return evaluating(
            self.bound(stored),
            jobs=self.computing.get("jobs", 1),
            scheduler=self.computing.get("scheduler"),
            cache=self.computing.get("cache"),
            progress=progress,
            publish=publish,
            briefly=briefly,
            to_sign=to_sign,
        )

    def serving(
        self, stored: Game, progress: Progress | None = None
    ) -> AbstractContextManager[Game]:
        """Ready a game for a service of many runs, using this copy only if the game needs one."""
        if _lacks_values(stored):
            return self.evaluating(stored, progress)
        return OwnCopy(computing=self.computing | {"utility": None}).evaluating(stored, progress)

    def bound(self, stored: Game) -> Game:
        """The stored game with this copy's values, computed in this process."""
        game = stored if self.game is None else _as_stored(self.game, stored)
        costly, utility = original_of(game), self.computing.get("utility")
        if utility is None:
            return game
        if not isinstance(costly, PythonGame):
            raise BadInput(f"{option('utility')} is only for a Python game, which this is not")
        if not _lacks_values(costly):
            return game
        return in_order(bind(costly, load_utility(utility)), game.players)


def data_game(stored: Game, asked_by: str) -> DataGame:
    """The stored game, which must be a data game for the option `asked_by` to make sense."""
    game = original_of(stored)
    if not isinstance(game, DataGame):
        raise BadInput(f"{option(asked_by)} is only for a data game, which this run's is not")
    return game


def _lacks_values(game: Game) -> bool:
    costly = original_of(game)
    return isinstance(costly, CostlyGame) and costly.source is None


def _as_stored(own: Game | DataFiles | _SentGame, stored: Game) -> Game:
    """The stored game with the values of `own`, or an error that says how the two differ."""
    theirs = original_of(stored)
    if isinstance(own, _SentGame):
        if own.digest != stored.digest or not isinstance(theirs, CostlyGame):
            raise BadInput(_not_yours(stored, own))
        return in_order(with_calculator(theirs, own.load()), stored.players)
    if isinstance(own, DataFiles) or isinstance(theirs, DataGame):
        return in_order(bind_own(data_game(stored, "test"), own), stored.players)
    if isinstance(theirs, PredictionGame):
        _check_predictions(original_of(own), theirs)
        return stored
    if own.digest == stored.digest:
        return own
    if isinstance(theirs, PythonGame):
        return in_order(_with_function_of(own, theirs), stored.players)
    raise BadInput(_not_yours(stored, own))


def _not_yours(stored: Game, own: Game | _SentGame) -> str:
    return f"the run's game (digest {stored.digest[:16]}…) is not yours ({own.digest[:16]}…)"


def _with_function_of(own: Game, theirs: PythonGame) -> PythonGame:
    """Serve a game that has another digest of the same function, which `bind` explains."""
    calculator = calculator_of(own)
    all_else_is_alike = own.document() | {"digest": theirs.code_digest} == theirs.document()
    if not (isinstance(calculator, FunctionCalculator) and all_else_is_alike):
        raise BadInput(_not_yours(theirs, own))
    try:
        return bind(theirs, calculator.code)
    except BadInput:
        cause = "the code, its data or what it closes over is different"
        raise BadInput(f"{_not_yours(theirs, own)}: {cause}") from None


def _check_predictions(own: Game, theirs: PredictionGame) -> None:
    """The run's own predictions and outcomes count, so a copy can only confirm or refute them."""
    if not isinstance(own, PredictionGame) or own.contest.digest != theirs.contest.digest:
        raise BadInput(_not_yours(theirs, own))
    if own.ensemble is None or theirs.ensemble is None:
        return
    if not np.array_equal(own.ensemble.outcomes, theirs.ensemble.outcomes):
        raise BadInput("the referee's outcomes are not those of your copy of the game")
    for name, opened in theirs.ensemble.answers.items():
        ours = own.ensemble.answers.get(name)
        if ours is not None and not np.array_equal(ours, opened, equal_nan=True):
            raise BadInput(f"the predictions that {name} opened are not those in your copy")
