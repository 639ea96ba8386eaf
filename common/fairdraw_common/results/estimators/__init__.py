"""From a run's joint randomness to shares, and how far they may be off: one folder an estimator."""

from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress
from fairdraw_common.results.estimators.estimator import Estimator
from fairdraw_common.results.estimators.orders.mean import MeanOverOrders
from fairdraw_common.results.estimators.stratified.estimator import StratifiedEstimator
from fairdraw_common.sampling.sampler import Sampler

ESTIMATORS: dict[str, type[Estimator]] = {
    "orders": MeanOverOrders,
    "stratified": StratifiedEstimator,
}


def estimator_for(game: Game, sampler: Sampler, progress: Progress | None = None) -> Estimator:
    return ESTIMATORS[sampler.rule.estimator](game, sampler, progress)
