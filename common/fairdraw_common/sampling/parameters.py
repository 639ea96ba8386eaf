"""Every parameter of a run: the part of the terms that does not say who plays."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fairdraw_common import limits
from fairdraw_common.encoding.models import Model, Ratio

AMOUNT = r"^[0-9]{1,30}(\.[0-9]{1,18})?$"
Name = Annotated[str, Field(pattern=r"^[a-z-]{1,32}$")]
Samples = Annotated[int, Field(ge=1, le=limits.MAX_SAMPLES)]
Timeout = Annotated[int, Field(ge=1, le=limits.MAX_TIMEOUT_MS)]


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
    grinding_bits: (
        Annotated[int, Field(ge=limits.MIN_GRINDING_BITS, le=limits.MAX_GRINDING_BITS)] | None
    )
    samples: Samples
    """Where the run stops if nobody violates."""
    max_samples: Samples
    batch: Annotated[int, Field(ge=1, le=limits.MAX_BATCH)]
    round_timeout_ms: Timeout
    join_timeout_ms: Timeout
    patience: Annotated[int, Field(ge=1, le=1000)]
    pot: Annotated[str, Field(pattern=AMOUNT)] | None
    private: bool

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        for name, value in (("epsilon", self.epsilon), ("delta", self.delta)):
            if not 0 < value < 1:
                raise ValueError(f"{name} must be above 0 and below 1")
            if value.denominator > 10**30:
                raise ValueError(f"{name} has more than 30 decimals")
        if (self.gamma is None) == (self.range is None):
            raise ValueError("exactly one of gamma and range must be set")
        if self.gamma is not None and not 1 <= self.gamma <= 10**305:
            raise ValueError("gamma must be from 1 to 1e305")
        if self.range is not None and self.range > 10**305:
            raise ValueError("range must be at most 1e305")
        return self
