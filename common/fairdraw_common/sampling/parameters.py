"""Every parameter of a run: the part of the terms that does not say who plays."""

from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fairdraw_common import limits
from fairdraw_common.encoding.models import Model, Ratio, SignedRatio, Since, unless_unset
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.names import printable

AMOUNT = r"^[0-9]{1,30}(\.[0-9]{1,18})?$"
Name = Annotated[str, Field(pattern=r"^[a-z-]{1,32}$")]
Samples = Annotated[int, Field(ge=1, le=limits.MAX_SAMPLES)]
Timeout = Annotated[int, Field(ge=1, le=limits.MAX_TIMEOUT_MS)]
Evaluations = Annotated[int, Field(ge=2, le=limits.MAX_EVALUATIONS)]
Moment = Annotated[int, Field(ge=1, le=limits.LATEST_CLOSING_TIME)]


def _one_plain_line(text: str) -> str:
    if "\n" in text or printable(text) != text or not text.strip():
        raise ValueError("must be one line of text, with no control characters")
    return text


def _true(flag: bool) -> bool:
    if not flag:
        raise ValueError("must be true, or be left out")
    return flag


Switch = Annotated[bool, AfterValidator(_true)]
Label = Annotated[str, AfterValidator(_one_plain_line), Field(max_length=200)]
Currency = Annotated[str, AfterValidator(_one_plain_line), Field(max_length=12)]


class Parameters(Model):
    """How samples are drawn, when drawing stops, and what is promised."""

    protocol: Name
    rule: Name
    bound: Literal["paper", "tight"]
    punish: Literal["transient", "perpetual"]
    sense: Literal["gain", "cost"]
    epsilon: Ratio
    delta: Ratio
    gamma: Ratio | None
    """Γ. Set for a relative guarantee."""
    range: Ratio | None
    """W. Set for an additive guarantee."""
    budget: Annotated[int, Field(ge=0, le=limits.MAX_SAMPLES)] | None
    grinding_bits: Annotated[int, Field(ge=1, le=limits.MAX_GRINDING_BITS)] | None
    """b: the cheaters are taken to try at most 2ᵇ seeds."""
    samples: Samples
    """Where the run stops if nobody violates."""
    max_samples: Samples
    batch: Annotated[int, Field(ge=1, le=limits.MAX_BATCH)]
    round_timeout_ms: Timeout
    join_timeout_ms: Timeout
    patience: Annotated[int, Field(ge=1, le=1000)]
    pot: Annotated[str, Field(pattern=AMOUNT)] | None
    private: bool
    evaluations: Annotated[Evaluations | None, Since(2)] = unless_unset()
    """The most coalitions to value. Set for the stratified estimator, as is `worth`."""
    within: Annotated[Ratio | None, Since(2)] = unless_unset()
    """The margin to reach: in the pot's money if there is a pot, or else in the game's units."""
    worth: Annotated[tuple[SignedRatio, SignedRatio] | None, Since(2)] = unless_unset()
    """Every coalition's value lies in this range."""
    negative: Annotated[Literal["zero"] | None, Since(2)] = unless_unset()
    """Set if a negative share is paid nothing. Otherwise it pays in."""
    asynchronous: Annotated[Switch | None, Since(2)] = unless_unset()
    """Set if the players need not be online together."""
    label: Annotated[Label | None, Since(2)] = unless_unset()
    currency: Annotated[Currency | None, Since(2)] = unless_unset()
    closes: Annotated[Moment | None, Since(3)] = unless_unset()
    """When the commitments close, in seconds since 1970. Nobody can extend it."""
    sealed: Annotated[SealedShape | None, Since(3)] = unless_unset()
    """Set if each commitment also covers that party's predictions."""

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        for name, value in (("epsilon", self.epsilon), ("delta", self.delta)):
            if not 0 < value < 1:
                raise ValueError(f"{name} must be above 0 and below 1")
            if value.denominator > 10**30:
                raise ValueError(f"{name} has more than 30 decimals")
        if [self.gamma, self.range, self.worth].count(None) != 2:
            raise ValueError("exactly one of gamma and range must be set, or else worth")
        if self.worth and not -(10**41) <= self.worth[0] <= self.worth[1] <= 10**41:
            raise ValueError("worth must go from low to high, within ±1e41")
        if self.within is not None and not 0 < self.within <= 10**41:
            raise ValueError("within must be above 0 and at most 1e41")
        if self.gamma is not None and not 1 <= self.gamma <= 10**305:
            raise ValueError("gamma must be from 1 to 1e305")
        if self.range is not None and self.range > 10**305:
            raise ValueError("range must be at most 1e305")
        return self

    @property
    def coin(self) -> Fraction | None:
        """The smallest amount that is paid, if there is a pot."""
        return None if self.pot is None else Fraction(1, 10 ** decimal_places(self.pot))


def decimal_places(pot: str) -> int:
    """Payouts are in cents, or in the pot's own last decimal place if that is finer."""
    return max(2, len(pot.partition(".")[2]))
