"""Gives a Python game its code, its cache and its workers for the length of one evaluation."""

import inspect
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, TypedDict

from fairdraw.games.python.cache import Cache, resume_path
from fairdraw.games.python.code import Utility, load_utility
from fairdraw.games.python.evaluation import Evaluation
from fairdraw.games.python.published import Published, publish
from fairdraw.games.python.workers import start_workers
from fairdraw_common.errors import BadInput, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.progress import Progress
from fairdraw_common.verifier import Evaluating


class Computing(TypedDict, total=False):
    """Where a Python game's code is, and where its values are computed and kept."""

    utility: str | None
    jobs: int
    scheduler: str | None
    cache: str | Path | None


def utility_reference(game: Game) -> str | None:
    """The `utility` with which another process here can load this game's code, if there is one."""
    source = getattr(original_of(game), "source", None)
    recipe = source.utility.recipe if isinstance(source, Evaluation) else None
    return recipe.spec if recipe else None


@contextmanager
def evaluating(
    game: Game,
    *,
    utility: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    cache: str | Path | None = None,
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
    python = original_of(game)
    if not isinstance(python, PythonGame):
        yield game
        return
    if python.source is None and utility is not None:
        python = bind(python, load_utility(utility))
    earlier = python.source
    if not isinstance(earlier, Evaluation):
        raise python.unbound()
    code = earlier.utility

    with ExitStack() as stack:
        # A closure's digest misses what it closes over, so only loaded code resumes.
        resumes = resume and cache is None and spot_check is None and code.recipe is not None
        kept_in = Path(cache) if cache and not spot_check else None
        store = _resume(python) if resumes else Cache(python.digest, kept_in)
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


def readying(own: Game | None, **how: Any) -> Evaluating:
    """Readies a run's game with `evaluating`, once it is known to be the caller's own, if any."""
    inspect.signature(evaluating).bind(own, **how)  # A misspelled option must not cost a run.

    def ready(stored: Game) -> AbstractContextManager[Game]:
        if own is not None and own.digest != stored.digest:
            raise BadInput(
                f"the run's game (digest {stored.digest[:16]}…) is not yours ({own.digest[:16]}…)"
            )
        return evaluating(own or stored, resume=True, **how)

    return ready


def bind(game: PythonGame, code: Utility) -> PythonGame:
    digest = game.bound(code.digest, None).digest
    return game.bound(code.digest, Evaluation(code, sorted(game.players), Cache(digest)))


def _resume(game: PythonGame) -> Cache:
    try:
        return Cache(game.digest, resume_path(game.digest))
    except BadInput:  # In use or read-only: that costs only the chance to resume.
        return Cache(game.digest)
