"""The report of a run: what `--json` prints, `report.json` holds and the evaluator serves."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from fairdraw_common.encoding.models import Answer


class Guarantee(Answer):
    """What the run as a whole promises, and to whom."""

    kind: Literal["high-probability", "expected", "additive", "margin", "none"]
    epsilon: float | None
    """The promised error: a fraction of the Shapley value, or of the range if there is one."""
    delta: float | None
    """For each player, the most likely that its promise or its certificate fails."""
    covers: tuple[str, ...]
    """The players to whom the promise applies."""
    margin: float | None
    """An additive `epsilon` in the game's units."""
    conditional: bool
    """Whether promise and certificates rest on a declared Γ or range."""
    statement: str
    """The guarantee in words."""


class PlayerReport(Answer):
    """One player's share, and what it can rely on."""

    name: str
    share: float | None
    """Null if no sample was drawn."""
    withheld: int
    """Samples (under seeded: draws) in which it committed and gave no valid opening."""
    absent: int
    """Samples (under seeded: draws) in which it gave no commitment."""
    epsilon: float | None
    """Its certificate: the most that it lost, except with odds `delta`. Null is no certificate."""
    margin: float | None
    """An additive `epsilon` in the game's units."""
    exact: float | None
    """Its Shapley value, where the game knows it."""
    interval: tuple[float, float] | None
    """Under seeded: holds its Shapley value, except with odds `delta`."""
    payout: Decimal | None = Field(default=None, exclude_if=lambda payout: payout is None)
    """Its part of the pot, as exact decimal text."""


class Report(Answer):
    """The shares and guarantees that follow from a verified transcript."""

    format: Literal[1] = 1
    run: str
    status: Literal["complete", "incomplete"]
    protocol: str
    rule: str
    sense: Literal["gain", "cost"]
    samples: int
    """How many the shares average over."""
    rounds: int
    gamma: float | None
    """Γ, for a relative guarantee."""
    range: float | None
    """W, for an additive guarantee."""
    total: float
    """v(N) − v(∅), to which the shares sum."""
    baseline: float
    """v(∅), which is not shared out."""
    violations: int
    violated_samples: int
    guarantee: Guarantee
    players: tuple[PlayerReport, ...]
    """Those whom the guarantee leaves out come first; otherwise in roster order."""
    notes: tuple[str, ...]

    def player(self, name: str) -> PlayerReport:
        return {player.name: player for player in self.players}[name]
