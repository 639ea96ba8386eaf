"""What a stopping rule decides: when the run may end, and what it then promises.

A rule holds no state. It is asked only between batches, with the counts so far.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from fairdraw_common.sampling.bounds import ln, tail_of
from fairdraw_common.sampling.parameters import Parameters


@dataclass(frozen=True)
class Counts:
    """What the finished batches add up to."""

    samples: int = 0
    violations: int = 0
    """Withheld lanes, summed over the players."""
    violated_samples: int = 0


@dataclass(frozen=True)
class Confidence:
    """What certificates may assume: R' samples, and a union bound over this many chances."""

    samples: int
    chances: int = 1


class Rule(ABC):
    """When a run may end, and what it then promises."""

    estimator: ClassVar[str] = "orders"
    """The estimator whose samples it counts."""
    protocols: ClassVar[tuple[str, ...]] = ()
    """Protocols with which it is sound, besides those that list it."""
    takes: ClassVar[tuple[str, ...]] = ("gamma", "range")
    """The parameters that say how its error is measured."""
    takes_budget: ClassVar[bool] = False
    watches_violations: ClassVar[bool] = False
    """Whether `next_stop` reads more of the counts than `samples`."""
    can_overrun: ClassVar[bool] = False
    """Whether violations can push the end past `threshold`."""
    in_expectation: ClassVar[bool] = False

    def __init__(self, parameters: Parameters, players: int) -> None:
        self.parameters = parameters
        self.players = players
        self.tail = tail_of(parameters)

    @abstractmethod
    def compute_threshold(self) -> int:
        """Where the run stops if nobody violates. It may be below 1."""

    @cached_property
    def threshold(self) -> int:
        """Where the run stops if nobody violates: at least 1."""
        return max(1, self.compute_threshold())

    def next_stop(self, counts: Counts) -> int:
        """The first R at which the rule could stop. The rule is met when that R is reached."""
        return self.threshold

    def is_checkpoint(self, counts: Counts) -> bool:
        """Whether the report would use the samples up to here, whatever comes later."""
        return False

    def confidence(self, counts: Counts) -> Confidence | None:
        """What certificates may assume of the samples that the report uses. None if nothing."""
        return Confidence(counts.samples)

    def promise(self, counts: Counts) -> Fraction | None:
        """The ε that the rule promises once it is met, for the samples that the report uses."""
        return self.parameters.epsilon

    @property
    def assumed_violations(self) -> int | None:
        """The most violations that the promise allows for, if it assumes a limit."""
        return self.parameters.budget

    def samples_for(self, error: Fraction, chances: int = 1) -> int:
        """How many samples keep the sampling error within `error`, except with odds δ/chances."""
        tight = self.parameters.bound == "tight"
        factor = self.tail.tight_factor(error) if tight else self.tail.paper_factor(error)
        return math.ceil(factor * ln(chances / self.parameters.delta))

    def samples_to_dilute(self, spoiled: int, error: Fraction) -> int:
        """Among how many samples `spoiled` ones cost a player at most `error`."""
        return math.ceil(spoiled * self.tail.gamma / error)
