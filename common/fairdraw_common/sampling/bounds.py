"""How far the mean of untouched samples can stray to a player's harm.

Assumed throughout: the samples are independent and uniform, and a player's marginal contribution
lies in [0, Γ·φ] (`Gain`, `Cost`) or in an interval of width W (`Additive`). Then the mean of R
samples errs by more than s, as a fraction of φ or of W, with probability at most exp(−R·K(s)).
docs/security.md derives each K. Thresholds that parties must agree on use no floats.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import ClassVar

from fairdraw_common.sampling.parameters import Parameters


def to_decimal(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """The fraction rounded to that many significant digits."""
    return Context(prec=digits, rounding=rounding).divide(value.numerator, value.denominator)


def ln(value: Fraction, digits: int = 60) -> Fraction:
    """The natural logarithm, the same on every machine: `decimal` rounds correctly."""
    return Fraction(Context(prec=digits).ln(to_decimal(value, digits)))


@dataclass(frozen=True)
class Tail(ABC):
    """One bound on the error of a mean."""

    gamma: Fraction
    """The most that one spoiled sample can cost a player, in the units of the error."""

    @abstractmethod
    def paper_factor(self, error: Fraction) -> Fraction:
        """Samples for each unit of ln(1/δ), by the closed-form bound. At least 1/K."""

    @abstractmethod
    def tight_factor(self, error: Fraction) -> Fraction:
        """The same by the exact bound: 1/K, which is 0 where such an error cannot happen."""

    @abstractmethod
    def error(self, samples: int, log_odds: float) -> float:
        """The least s with samples·K(s) ≥ log_odds, rounded up. `log_odds` is L = ln(1/δ)."""


class _Relative(Tail):
    """A bound on the error as a fraction of the Shapley value.

    K(s) is the relative entropy of a coin of bias (1 ± s)/Γ to one of bias 1/Γ.
    """

    sign: ClassVar[int]

    def tight_factor(self, error: Fraction) -> Fraction:
        fair, tilted = 1 / self.gamma, (1 + self.sign * error) / self.gamma
        if fair == 1 or not 0 < tilted < 1:
            return Fraction(0)
        # The two terms nearly cancel, the more so the larger Γ/s is.
        digits = 60 + 2 * len(str(math.ceil(self.gamma / error)))
        heads, tails = ln(tilted / fair, digits), ln((1 - tilted) / (1 - fair), digits)
        return 1 / (tilted * heads + (1 - tilted) * tails)

    def error(self, samples: int, log_odds: float) -> float:
        if self.gamma == 1:
            return 0.0
        # A larger Γ only weakens the bound, and this one cannot underflow.
        spread = max(float(self.gamma - 1), 1e-200)
        low, high = 0.0, 1.0 if self.sign < 0 else min(1.0, spread)
        for _ in range(50):
            middle = (low + high) / 2
            step = self.sign * middle
            entropy = (1 + step) * math.log1p(step) + (spread - step) * math.log1p(-step / spread)
            if samples * entropy >= log_odds * (spread + 1):
                high = middle
            else:
                low = middle
        return high


class Gain(_Relative):
    """The bound for a gain, where the harm is a share that is too low."""

    sign = -1

    def paper_factor(self, error: Fraction) -> Fraction:
        return 2 * self.gamma / error**2


class Cost(_Relative):
    """The bound for a cost, where the harm is a share that is too high."""

    sign = +1

    def paper_factor(self, error: Fraction) -> Fraction:
        return (2 + 2 * error / 3) * self.gamma / error**2


class Additive(Tail):
    """The bound for an error in the game's units: K(s) = 2s², by Hoeffding's inequality."""

    def paper_factor(self, error: Fraction) -> Fraction:
        return 1 / (2 * error**2)

    def tight_factor(self, error: Fraction) -> Fraction:
        return self.paper_factor(error)

    def error(self, samples: int, log_odds: float) -> float:
        return math.sqrt(log_odds / (2 * samples))


def tail_of(parameters: Parameters, gamma: Fraction | None = None) -> Tail:
    """The run's tail, or with `gamma` that of a player whose own Γ_i is known."""
    if parameters.gamma is None:
        return Additive(Fraction(1))
    return (Cost if parameters.sense == "cost" else Gain)(gamma or parameters.gamma)
