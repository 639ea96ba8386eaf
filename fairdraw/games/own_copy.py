"""Holds the user's own game, code or files to the game that a run's terms name."""

from contextlib import suppress

from fairdraw.games.data.binding import DataRecipe, bind_files
from fairdraw.games.data.files import DataFiles
from fairdraw.games.python.binding import bind
from fairdraw.games.python.code import Utility, load_utility
from fairdraw.valuing.evaluation import evaluation_of
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.reordered import in_order, original_of

Reference = str | Utility | DataFiles
"""Where a costly game's values come from: code by name, code itself, or rows."""


def with_reference(game: CostlyGame, reference: Reference) -> CostlyGame:
    if isinstance(reference, DataFiles):
        return bind_files(data_game(game, "test"), reference)
    if not isinstance(game, PythonGame):
        raise game.unbound()
    return bind(game, load_utility(reference) if isinstance(reference, str) else reference)


def as_stored(own: Game | DataFiles, stored: Game) -> Game:
    """The stored game with the user's own source of values. Anything else of theirs is refused."""
    if isinstance(own, DataFiles):
        return in_order(bind_files(data_game(stored, "test"), own), stored.players)
    if own.digest == stored.digest:
        return own
    refusal = f"the run's game (digest {stored.digest[:16]}…) is not yours ({own.digest[:16]}…)"
    theirs, evaluation = original_of(stored), evaluation_of(own)
    if evaluation is None or type(theirs) is not type(original_of(own)):
        raise BadInput(refusal)
    code, ours = evaluation.utility, own.document()
    differing = [key for key, value in theirs.document().items() if ours[key] != value]
    if isinstance(theirs, PythonGame) and differing == ["digest"]:
        with suppress(BadInput):  # One function can have two digests: see `bind`.
            return in_order(bind(theirs, code), stored.players)
        raise BadInput(f"{refusal}: the code, its data or what it closes over is different")
    if isinstance(theirs, DataGame) and isinstance(code.recipe, DataRecipe):
        settings = ("target", "model", "metric", "parameters", "scikit_learn")
        for key in (key for key in settings if key in differing):
            raise BadInput(f"{refusal}: its {key} is {theirs.document()[key]}, not {ours[key]}")
        bind_files(theirs, code.recipe.reference)  # Names the file that differs.
    raise BadInput(refusal)


def data_game(stored: Game, asked_by: str) -> DataGame:
    game = original_of(stored)
    if not isinstance(game, DataGame):
        raise BadInput(f"{option(asked_by)} is only for a data game, which this run's is not")
    return game
