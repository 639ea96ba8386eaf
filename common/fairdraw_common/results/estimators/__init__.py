"""From a run's joint randomness to shares, and how far they may be off: one folder an estimator."""

from collections.abc import Sequence
from fractions import Fraction

from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress
from fairdraw_common.results.estimators.estimator import Estimator
from fairdraw_common.results.estimators.orders.mean import MeanOverOrders
from fairdraw_common.results.estimators.stratified.estimator import StratifiedEstimator
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.rules import RULES, rule_named
from fairdraw_common.sampling.rules.rule import Rule
from fairdraw_common.sampling.sampler import Sampler

ESTIMATORS: dict[str, type[Estimator]] = {
    "orders": MeanOverOrders,
    "stratified": StratifiedEstimator,
}


def register(estimator: type[Estimator], rule: type[Rule]) -> None:
    """Add an estimator and the stopping rule that chooses it, both under `rule.estimator`."""
    ESTIMATORS[rule.estimator] = estimator
    RULES[rule.estimator] = rule


def estimator_named(name: str) -> type[Estimator]:
    """The estimator that a report names."""
    return ESTIMATORS[name]


def estimator_of_rule(rule: str) -> type[Estimator]:
    """The estimator that goes with a stopping rule."""
    return ESTIMATORS[rule_named(rule).estimator]


def estimator_of(parameters: Parameters) -> type[Estimator]:
    """The estimator that these parameters choose."""
    return estimator_of_rule(parameters.rule)


def estimator_for(
    game: Game, sampler: Sampler, progress: Progress | None = None, pinned: Sequence[Fraction] = ()
) -> Estimator:
    """The run's estimator, ready for its first batch. `pinned` is `Terms.pinned_values`."""
    estimator = estimator_of(sampler.parameters)(game, sampler, progress)
    estimator.pinned = pinned
    return estimator
