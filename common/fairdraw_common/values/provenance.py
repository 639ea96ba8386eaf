"""What a report's figures rest on, besides its transcript."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fairdraw_common.games.about import ScoredTest

ValuesBasis = Literal["computed", "attested", "claimed"]
"""Every value was computed here; or they are a custodian's word; or that of an unsigned file."""

OutcomesBasis = Literal["sealed", "stated", "checked", "own"]
"""Where the outcomes of a game of predictions came from.

    sealed    the referee opened the seal in the terms
    stated    the referee's word alone, given after the predictions were open
    checked   the referee's, and the same as the verifier's own
    own       the verifier's own, since the referee has stated none
"""

WhyLeftOut = Literal["absent", "withheld", "mismatched", "malformed", "copied"]
"""It never committed; gave no opening; opened something other than it sealed; opened numbers that
are not allowed; or posted another player's commitment, which it cannot open."""


@dataclass(frozen=True)
class Provenance:
    """Where a result's values came from, and how far they were checked."""

    basis: ValuesBasis = "computed"
    digest: str | None = None
    """The digest of the values or outcomes that a custodian or a referee signed."""
    scored_test: ScoredTest | None = None
    """That of the verifier's own copy of the game, if it has one."""
    outcomes: OutcomesBasis | None = None
    left_out: Mapping[str, WhyLeftOut] = field(default_factory=dict)
    """The players whose predictions were not opened, and who are therefore not in the game."""
    copied_from: Mapping[str, str] = field(default_factory=dict)
    """For each player that is left out as "copied", whose commitment it posted."""
