"""Games whose values come from the user's own Python function."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from fairdraw.games.python.cache import Cache, resume_path
from fairdraw.games.python.code import Utility, load_utility, utility_of
from fairdraw.games.python.evaluation import Evaluation
from fairdraw.games.python.published import Published, publish
from fairdraw.games.python.workers import start_workers
from fairdraw.games.readers import read_game
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.fields import Field
from fairdraw_common.games.game import Game, Sense
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.reordered import Reordered, in_order
from fairdraw_common.progress import Progress

__all__ = ["define_game", "evaluating", "load_game", "utility_reference"]


def load_game(path: str | Path, *, utility: str | None = None, **hints: Any) -> Game:
    """The game in a file. A Python game takes `utility`, as module:function."""
    game = read_game(path, **hints)
    if utility is None:
        return game
    if not isinstance(game, PythonGame):
        raise BadInput(
            f'{option("utility")} is only for a game of "kind": "python", which {path} is not'
        )
    return _bind(game, load_utility(utility))


def define_game(
    players: Sequence[str],
    function: Callable[[Any], Any],
    *,
    sense: Sense = "gain",
    name: str = "python",
) -> Game:
    """The game in which a set of names is worth `function(names)`."""
    fields = Field({"players": players if isinstance(players, str) else list(players)})
    game = PythonGame(fields["players"].names(), name, None, Field({"sense": sense}).sense())
    return _bind(game, utility_of(function))


def utility_reference(game: Game) -> str | None:
    """The `utility` with which another process here can load this game's code, if there is one."""
    source = getattr(_original(game), "source", None)
    recipe = source.utility.recipe if isinstance(source, Evaluation) else None
    return recipe.spec if recipe else None


@contextmanager
def evaluating(
    game: Game,
    *,
    utility: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    cache: Path | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    publish_to: Path | None = None,
    published: Path | None = None,
    spot_check: int | None = None,
) -> Iterator[Game]:
    """The game, ready to be evaluated. Any but a Python game is ready as it is.

    With `resume` and no `cache`, an evaluation that is cut short leaves its values for the next.
    On a clean exit the values that were used are written to `publish_to`. With `spot_check` they
    come from `published`, and on exit that many are recomputed: trust no result until then.
    """
    python = _original(game)
    if not isinstance(python, PythonGame):
        yield game
        return
    if python.source is None and utility is not None:
        python = _bind(python, load_utility(utility))
    earlier = python.source
    if not isinstance(earlier, Evaluation):
        raise python.unbound()
    code = earlier.utility

    with ExitStack() as stack:
        # A closure's digest misses what it closes over, so only loaded code resumes.
        resumes = resume and cache is None and spot_check is None and code.recipe is not None
        store = _resume(python) if resumes else Cache(python.digest, None if spot_check else cache)
        stack.enter_context(closing(store))
        if resumes:
            stack.callback(store.remove_if_empty)
        workers = stack.enter_context(start_workers(jobs, scheduler))
        evaluation = Evaluation(code, earlier.players, store, workers, progress)
        if spot_check is None:
            store.store(earlier.cache.used())
            ready = python.bound(code.digest, evaluation)
        elif published is None or spot_check < 1:
            raise BadInput(
                f"{option('spot_check')} needs published values, and a count of at least 1"
            )
        else:
            claims = Published(python, published, store)
            ready = python.bound(code.digest, claims)

        yield in_order(ready, game.players)

        if spot_check is not None:
            claims.spot_check(evaluation, spot_check)
        if publish_to is not None:
            publish(python, store, publish_to)
        if resumes:
            # Values outlive their evaluation only on request, since undeclared data may change.
            store.discard_used()


def _original(game: Game) -> Game:
    return game.original if isinstance(game, Reordered) else game


def _bind(game: PythonGame, code: Utility) -> PythonGame:
    digest = game.bound(code.digest, None).digest
    return game.bound(code.digest, Evaluation(code, sorted(game.players), Cache(digest)))


def _resume(game: PythonGame) -> Cache:
    try:
        return Cache(game.digest, resume_path(game.digest))
    except BadInput:  # In use or read-only: that costs only the chance to resume.
        return Cache(game.digest)
