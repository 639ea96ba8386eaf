"""The report of a run: what the commands print, `report.json` holds and the evaluator serves."""

from typing import Annotated
from decimal import ROUND_HALF_UP, Context
from pydantic import PlainSerializer
from fairdraw_common.encoding import canonical
from functools import cached_property
from pydantic import computed_field
from fairdraw_common.encoding.models import unless_unset
from fairdraw_common.statements.receipt import Basis
from decimal import Decimal
from typing import Literal

from pydantic import Field

from fairdraw_common.encoding.models import Answer

# pydantic would write a zero with eight places as 0E-8.
Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", str, "json")]
_NINE_DIGITS = Context(prec=9, rounding=ROUND_HALF_UP)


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
    """An additive `epsilon`, or the stratified estimator's widest margin, in the game's units."""
    conditional: bool
    """Whether promise and certificates rest on a declared Γ or range, or on a custodian."""
    statement: str
    """The guarantee in words."""


class Verdict(Answer):
    """Whether to pay on a report's figures. `Guarantee.statement` says why, with the odds."""

    pay: bool
    """True only if the run is complete, and everyone is guaranteed."""
    headline: str
    cause: str | None
    """What happened, if the guarantee falls short."""
    advice: str | None
    """What to do next."""
    warnings: tuple[str, ...]


class Signatures(Answer):
    """Who has signed a result so far."""

    agreed: dict[Basis, tuple[str, ...]]
    """Who signed this result, each under the best basis that it gave."""
    disagreed: tuple[str, ...]
    """Who signed another result, other values, or another closing block."""
    unsigned: tuple[str, ...]
    lines: tuple[str, ...]
    """The same in sentences, with any receipts that are not counted."""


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
    """In the game's units: an additive `epsilon`, or the stratified estimator's two-sided margin."""
    exact: float | None
    """Its Shapley value, where the game knows it."""
    interval: tuple[float, float] | None
    """Under seeded: holds its Shapley value, except with odds `delta`."""
    payout: Money | None = unless_unset()
    """Its part of the pot, as exact decimal text."""
    payout_margin: Money | None = unless_unset()
    """Its certificate or margin in the pot's money, with one coin added for rounding."""
    payout_interval: tuple[Money, Money] | None = unless_unset()
    """`interval` in the pot's money, likewise."""


class Report(Answer):
    """The shares and guarantees that follow from a verified transcript."""

    format: Literal[1, 2] = 1
    """Of the run's terms."""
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
    verdict: Verdict | None = None
    """Null only in a report that an earlier release saved."""
    estimator: str = "orders"
    evaluations: int | None = None
    """The coalitions that the stratified estimator valued."""
    label: str | None = None
    currency: str | None = None
    pot: Money | None = None
    custodian: str | None = None
    """Its name, if the terms have one."""
    basis: Literal["computed", "attested"] = "computed"
    """Whether the coalitions' values were computed for this report, or are the custodian's word."""
    head: str | None = None
    """The closing block's hash."""
    signatures: Signatures | None = Field(default=None, exclude=True)
    """The receipts at hand. They go on arriving, so they are no part of the JSON, or of equality."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def guaranteed(self) -> Literal["all", "some", "none"]:
        """Whom the promise covers or, under a rule that promises nothing, who has a certificate."""
        return "all" if len(self.covered) == len(self.players) else "some" if self.covered else "none"

    @computed_field  # type: ignore[prop-decorator]
    @property
    def result(self) -> str:
        """The digest that a receipt signs: of the status, who is covered, and the amounts."""
        players = sorted(self.players, key=lambda player: player.name)
        return canonical.digest(
            {
                "amounts": [_amount(player) for player in players],
                "covered": sorted(self.covered),
                "status": self.status,
            }
        )

    @property
    def covered(self) -> tuple[str, ...]:
        """The players that `guaranteed` counts."""
        if self.rule != "fixed":
            return self.guarantee.covers
        return tuple(player.name for player in self.players if player.epsilon is not None)

    @property
    def reasons(self) -> tuple[str, ...]:
        """The sentences that follow the verdict's headline."""
        if self.verdict is None:
            return (self.guarantee.statement,)
        verdict = self.verdict
        lines = (self.guarantee.statement, verdict.cause, verdict.advice)
        return (*filter(None, lines), *(f"Warning: {warning}" for warning in verdict.warnings))

    def player(self, name: str) -> PlayerReport:
        return {player.name: player for player in self.players}[name]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash((self.run, self.result))


def _amount(player: PlayerReport) -> str | None:
    if player.payout is not None:
        return f"{player.payout:f}"
    if player.share is None:
        return None
    return f"{_NINE_DIGITS.create_decimal(player.share):.8e}" if player.share else "0"
