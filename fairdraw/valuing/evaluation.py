"""Gives a costly game its values in bulk: from a cache if it has them, and else from workers.

A game that is bound to its code or data carries a small `Evaluation` of its own, in this process.
`evaluating` gives it a larger one for the length of one job, with workers and a file.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TypeVar

from fairdraw.user_code import describe
from fairdraw.valuing.cache import Cache, UsedCoalitions, cache_folder
from fairdraw.valuing.calculator import Calculator, PlainCalculator
from fairdraw.valuing.workers import Calculated, Workers, in_process, start_workers
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame, as_decimal
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.reordered import in_order, original_of
from fairdraw_common.progress import COMPUTING, Progress
from fairdraw_common.terms.pins import pinned_masks
from fairdraw_common.values.lines import value_lines

# A batch is sized to take this long: little is lost to a kill, and little to overhead.
_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 4096
REPEATS = 8
"""How many values of the user's own code an evaluation computes twice."""
_TESTED_FOR_STALENESS = 4

Costly = TypeVar("Costly", bound=CostlyGame)
Publish = Callable[[Iterable[bytes]], object]
"""Is given the lines of the values that were used, as in `values/lines.py`."""


class Evaluation:
    """Gives the values of coalitions by mask, and computes those that its cache lacks."""

    def __init__(
        self,
        game: CostlyGame,
        calculator: Calculator,
        cache: Cache,
        workers: Workers | None = None,
        progress: Progress | None = None,
        repeats: int = REPEATS,
    ) -> None:
        self.calculator, self.cache = calculator, cache
        self._game, self._progress = game, progress
        self._workers = workers or in_process(calculator)
        self.used: UsedCoalitions | None = None
        """If set, it notes the coalitions that the game asks for."""
        self._batch = calculator.least_batch
        self._repeats_left = 0 if calculator.is_deterministic else repeats

    def __call__(self, masks: Sequence[int]) -> list[int]:
        if self.used:
            self.used.add(masks)
        return self.counts(masks)

    def counts(self, masks: Sequence[int]) -> list[int]:
        """The values of distinct masks, which do not thereby count as used."""
        counts = self.cache.known(masks)
        # In order, each batch changes few of the cache's pages.
        unknown = sorted(mask for mask in masks if mask not in counts)
        for computed in self._compute(unknown):
            self.cache.store(computed)
            counts |= computed
        self.repeat_some(unknown, counts)
        return [counts[mask] for mask in masks]

    def staleness(self) -> str | None:
        """Words for a value in the cache that now comes out otherwise, if a few show one."""
        pins = pinned_masks(self._game.digest, len(self._game.players))
        held = self.cache.known(pins)
        if len(held) < len(pins):  # It is of the first release, or of an unfinished evaluation.
            held |= self.cache.some(_TESTED_FOR_STALENESS)
        found = self._first_difference(held)
        return found and self._game.difference(*found)

    def repeat_some(self, masks: Sequence[int], counts: Mapping[int, int]) -> None:
        """Compute a few of these fresh values again, and refuse code that gives others.

        No margin would hold for a random function, and nobody could verify its run.
        """
        if not (repeats := min(self._repeats_left, (len(masks) + 1) // 2)):
            return
        self._repeats_left -= repeats
        spread = (masks[(2 * step + 1) * len(masks) // (2 * repeats)] for step in range(repeats))
        if found := self._first_difference({mask: counts[mask] for mask in spread}):
            mask, first, second = found
            self.cache.discard_all()
            raise BadInput(
                f"the function is not deterministic: for the coalition {self._name(mask)} it gave "
                f"{as_decimal(first)}, and then {as_decimal(second)}. Give whatever is random in "
                "it a fixed seed, inside the function"
            )

    def _first_difference(self, held: Mapping[int, int]) -> tuple[int, int, int] | None:
        """Compute these afresh. Return the mask, old value and new value of one that differs."""
        for computed in self._compute(list(held)):
            for mask, count in computed.items():
                if count != held[mask]:
                    return mask, held[mask], count
        return None

    def _compute(self, masks: Sequence[int]) -> Iterator[dict[int, int]]:
        """Fresh values, batch by batch, in no fixed order."""
        under_way: dict[Future[Calculated], Sequence[int]] = {}
        sent = done = 0
        while done < len(masks):
            if self._progress:
                self._progress(COMPUTING, done, len(masks))
            capacity = self._workers.capacity()
            while sent < len(masks) and len(under_way) < capacity:
                # Near the end, smaller batches keep every worker busy.
                fair_part = math.ceil((len(masks) - sent) / capacity)
                batch = masks[sent : sent + min(self._batch, fair_part)]
                try:
                    under_way[self._workers.submit(batch)] = batch
                except RuntimeError as error:
                    raise self._stopped(error, [*under_way.values(), batch]) from None
                sent += len(batch)
            for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                try:
                    calculated = future.result()
                except Exception as error:
                    self._workers.capacity()  # Raises if it is the cluster that has gone.
                    raise self._stopped(error, list(under_way.values())) from None
                yield calculated.counts
                if calculated.failure:
                    raise BadInput(calculated.failure)
                done += len(under_way.pop(future))
                self._fit_batch(calculated)

    def _fit_batch(self, last: Calculated) -> None:
        fitting = int(len(last.counts) * _BATCH_SECONDS / max(last.seconds, 1e-6))
        most = min(4 * self._batch, _LARGEST_BATCH)
        self._batch = max(self.calculator.least_batch, min(fitting, most))

    def _stopped(self, error: Exception, batches: list[Sequence[int]]) -> BadInput:
        return BadInput(
            f"a worker failed ({describe(error).splitlines()[0]}) with "
            f"{sum(map(len, batches))} coalitions under way, the first being "
            f"{self._name(batches[0][0])}; the function may have crashed or run out of memory"
        )

    def _name(self, mask: int) -> str:
        return coalition_name(sorted(self._game.players), mask)


def with_calculator(game: Costly, calculator: Calculator, known: Mapping[int, int] = {}) -> Costly:
    """The game with values that are computed in this process, and kept for as long as it lives."""
    evaluation = Evaluation(game, calculator, Cache(game.values_digest))
    evaluation.cache.store(known)
    evaluation.repeat_some(sorted(known), known)
    return game.with_source(evaluation)


def calculator_of(game: Game) -> Calculator | None:
    """What computes a game's values, if it is costly and has them."""
    costly = original_of(game)
    if not isinstance(costly, CostlyGame) or costly.source is None:
        return None
    if isinstance(costly.source, Evaluation):
        return costly.source.calculator
    return PlainCalculator(costly.source)


@contextmanager
def evaluating(
    game: Game,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    cache: str | Path | None = None,
    progress: Progress | None = None,
    publish: Publish | None = None,
    briefly: bool = False,
    to_sign: bool = False,
) -> Iterator[Game]:
    """The game, ready to be evaluated in bulk. Any but a costly game is ready as it is.

    Without a `cache` of the user's, an evaluation that is cut short leaves its values in a hidden
    one for the next. On a clean exit, the values that were used go to `publish`. `briefly` is for
    a spot check: it neither resumes nor computes anything twice. `to_sign` takes no value from a
    cache without a checksum.
    """
    costly = original_of(game)
    if not isinstance(costly, CostlyGame):
        yield game
        return
    if (calculator := calculator_of(costly)) is None:
        raise costly.unbound()
    resumes = calculator.can_resume and not (cache or briefly)

    with ExitStack() as stack:
        digest, path = costly.values_digest, Path(cache) if cache else None
        hidden = _hidden_cache(digest, to_sign) if resumes else None
        store = Cache(digest, path, checked_only=to_sign) if hidden is None else hidden
        stack.callback(store.close)
        used = stack.enter_context(closing(UsedCoalitions()))
        workers = stack.enter_context(start_workers(calculator, jobs, scheduler))
        repeats = 0 if briefly else REPEATS
        evaluation = Evaluation(costly, calculator, store, workers, progress, repeats)
        _clear_or_refuse_if_stale(evaluation, path)
        if isinstance(costly.source, Evaluation):
            store.store(costly.source.cache.everything())
        if path:  # The next evaluation tests the cache on these.
            evaluation.counts(pinned_masks(costly.digest, len(costly.players)))
        evaluation.used = used

        yield in_order(costly.with_source(evaluation), game.players)

        if publish:
            # Through the evaluation, so that a value that was damaged meanwhile is computed again.
            batches = (zip(some, evaluation.counts(some), strict=True) for some in used.batches())
            publish(value_lines(costly, itertools.chain.from_iterable(batches)))
        if hidden is not None:
            # Values outlive their evaluation only on request, since undeclared data may change.
            for masks in used.batches():
                hidden.discard(masks)


def _hidden_cache(digest: str, checked_only: bool) -> Cache | None:
    """The file where unfinished evaluations of this game leave their values, if it is usable."""
    path = cache_folder() / f"{digest}.sqlite"
    try:
        return Cache(digest, path, disposable=True, checked_only=checked_only)
    except BadInput:  # In use or read-only, which costs only the chance to resume.
        return None


def _clear_or_refuse_if_stale(evaluation: Evaluation, named: Path | None) -> None:
    """Empty a hidden cache whose values no longer come out, and refuse one that the user named."""
    if not (found := evaluation.staleness()):
        return
    if named:
        raise BadInput(
            f"the cache {named} {found}. The code depends on something that has changed and that "
            "its digest does not cover, such as a file that is not in its `data`. Put that back, "
            "or use another cache"
        )
    evaluation.cache.discard_all()
