"""A costly game's source of values: the cache first, then the function."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import TypeVar

from fairdraw.games.python.calls import Outcome, compute
from fairdraw.games.python.code import Utility
from fairdraw.user_code import describe
from fairdraw.valuing.cache import Cache
from fairdraw.valuing.workers import IN_PROCESS, Workers
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.kinds.table import coalition_name
from fairdraw_common.games.reordered import original_of
from fairdraw_common.progress import COMPUTING, Progress
from fairdraw_common.terms.pins import as_decimal

# A batch is sized to take this long: little is lost to a kill, and little to overhead.
_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 4096
_FIRST_BULK_BATCH = 64

Costly = TypeVar("Costly", bound=CostlyGame)


@dataclass
class Evaluation:
    """Gives the values of coalitions, and computes those that the cache lacks."""

    utility: Utility
    players: Sequence[str]
    """In order of name, as masks number them."""
    cache: Cache
    workers: Workers = IN_PROCESS
    progress: Progress | None = None

    def __post_init__(self) -> None:
        users_bulk = self.utility.bulk and not self.utility.by_mask
        self._batch = self._least_batch = _FIRST_BULK_BATCH if users_bulk else 1

    def __call__(self, masks: Sequence[int]) -> list[int]:
        counts = self.cache.use(masks)
        # In order, each batch changes few of the cache's pages.
        for computed in self.compute(sorted(mask for mask in masks if mask not in counts)):
            self.cache.store(computed.items())
            counts |= computed
        return [counts[mask] for mask in masks]

    def compute(self, masks: Sequence[int]) -> Iterator[dict[int, int]]:
        """Fresh values, batch by batch, in no fixed order."""
        code = (self.workers.remote and self.utility.recipe) or self.utility
        under_way: dict[Future[Outcome], Sequence[int]] = {}
        sent = done = 0
        while done < len(masks):
            if self.progress:
                self.progress(COMPUTING, done, len(masks))
            capacity = self.workers.capacity()
            while sent < len(masks) and len(under_way) < capacity:
                # Near the end, smaller batches keep every worker busy.
                batch = masks[sent : sent + min(self._batch, -(-(len(masks) - sent) // capacity))]
                try:
                    future = self.workers.executor.submit(compute, code, self.players, batch)
                except RuntimeError as error:
                    raise self._stopped(error, [*under_way.values(), batch]) from None
                under_way[future] = batch
                sent += len(batch)
            for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                try:
                    outcome = future.result()
                except Exception as error:
                    self.workers.capacity()  # Raises if it is the cluster that has gone.
                    raise self._stopped(error, list(under_way.values())) from None
                yield outcome.counts
                if outcome.failure:
                    raise BadInput(outcome.failure)
                size = len(under_way.pop(future))
                done += size
                fitting = int(size * _BATCH_SECONDS / max(outcome.seconds, 1e-6))
                self._batch = max(self._least_batch, min(fitting, 4 * self._batch, _LARGEST_BATCH))

    def first_difference(self, claimed: Mapping[int, int]) -> str | None:
        """Computes these values afresh, and describes one that comes out otherwise."""
        for computed in self.compute(list(claimed)):
            if found := self.difference(claimed, computed):
                return found
        return None

    def difference(self, claimed: Mapping[int, int], computed: Mapping[int, int]) -> str | None:
        """Words for the first coalition that has a value in both, and not the same one."""
        ours = "these rows give" if self.utility.by_mask else "the function gives"
        for mask, count in computed.items():
            if claimed.get(mask, count) != count:
                return (
                    f"values the coalition {coalition_name(self.players, mask)} at "
                    f"{as_decimal(claimed[mask])}, but {ours} {as_decimal(count)}"
                )
        return None

    def _stopped(self, error: Exception, batches: list[Sequence[int]]) -> BadInput:
        return BadInput(
            f"a worker failed ({describe(error).splitlines()[0]}) with "
            f"{sum(map(len, batches))} coalitions under way, the first being "
            f"{coalition_name(self.players, batches[0][0])}; the function may have crashed or run "
            "out of memory"
        )


def with_utility(game: Costly, utility: Utility, known: Mapping[int, int] = {}) -> Costly:
    """The game with values that are computed in this process, and kept for as long as it lives."""
    cache = Cache(game.digest)
    cache.store(known.items())
    return game.with_source(Evaluation(utility, sorted(game.players), cache))


def evaluation_of(game: Game) -> Evaluation | None:
    source = getattr(original_of(game), "source", None)
    return source if isinstance(source, Evaluation) else None
