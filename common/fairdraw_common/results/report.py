"""The report of a run: what the commands print, `report.json` holds and the evaluator serves."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, PlainSerializer, PrivateAttr, computed_field

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.models import Answer, unless_unset
from fairdraw_common.games.about import About
from fairdraw_common.results.notebook import FigureRows, as_frame, as_html, new_axes
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.statements.receipt import Basis
from fairdraw_common.values.provenance import OutcomesBasis, ValuesBasis, WhyLeftOut

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

# pydantic would write a zero with eight places as 0E-8.
Money = Annotated[Decimal, PlainSerializer(lambda amount: f"{amount:f}", str, "json")]
Tone = Literal["good", "warn", "bad"]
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
    withdrawn: bool = False
    """Whether the samples belied what was declared, which cost some or all their guarantee."""


class Verdict(Answer):
    """Whether to pay on a report's figures. `Guarantee.statement` says why, with the odds."""

    pay: bool
    """True only if the run is complete, everyone is guaranteed, and nothing is left to settle."""
    headline: str
    cause: str | None
    """What happened, if the guarantee falls short."""
    advice: str | None
    """What to do next."""
    warnings: tuple[str, ...]
    draw: str | None = None
    """Under binding: whether the draw was clean, and if not, who made it so."""
    tone: Tone | None = None
    """`good`: pay. `warn`: all are guaranteed, with a reservation. `bad`: do not pay.

    Null only in a report of an earlier release.
    """


class Fact(Answer):
    """One line of what a run measured."""

    label: str
    text: str


class Signatures(Answer):
    """Who has signed a result so far."""

    agreed: dict[Basis, tuple[str, ...]]
    """Who signed this result, each under the best basis that it gave."""
    disagreed: tuple[str, ...]
    """Who signed another result, other values, or another closing block."""
    unsigned: tuple[str, ...]
    lines: tuple[str, ...]
    """The same in sentences, with any receipts that are not counted."""
    disputing: tuple[str, ...] = ()
    """Those of `disagreed` who computed other values than the custodian signed."""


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
    """In the game's units: an additive `epsilon`, or the stratified estimator's margin."""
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
    left_out: WhyLeftOut | None = unless_unset()
    """Why its sealed predictions are not in the game, in which case it gets nothing."""
    brought: str | None = unless_unset()
    """What it put in, such as its number of rows."""
    alone: float | None = unless_unset()
    """What it adds to the empty coalition, if the run has that value."""
    last: float | None = unless_unset()
    """What it adds to all the others, which is what they lose without it."""
    luck: Money | None = unless_unset()
    """An estimate of how far its payout, or else its share, would move on another test set."""
    why: tuple[str, ...] = ()
    """Why it gets this amount, in sentences."""


@dataclass(frozen=True)
class Grounds:
    """What a report's sentences are made from, besides its own fields."""

    parameters: Parameters
    guarantee: Guarantee
    """As it holds if the coalitions' values are true."""
    about: About
    bounded: bool
    """Whether the game knows a range for its values, so that none need be declared."""
    own_copy: str | None
    """The options by which a verifier names its own copy of a costly game."""
    cut_short: bool
    clean: bool | None
    """Whether the draw was clean, under a protocol that tells draws apart."""
    copied_from: dict[str, str]
    notes: tuple[str, ...]
    """Those on the estimate, which are the first of the report's."""
    missed: dict[str, str]
    """The deadlines that each player missed, in words."""


class Report(Answer):
    """The shares and guarantees that follow from a verified transcript."""

    format: Literal[1, 2, 3] = 1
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
    basis: ValuesBasis = "computed"
    """The coalitions' values were computed here, are a custodian's word, or an unsigned file's."""
    head: str | None = None
    """The closing block's hash."""
    measured: tuple[Fact, ...] = ()
    """What was measured, and the rule that turns it into shares and money."""
    referee: str | None = unless_unset()
    """Its name, if the terms have one."""
    outcomes: OutcomesBasis | None = unless_unset()
    """Where the outcomes of a game of predictions came from."""
    verify_with: str | None = unless_unset()
    """The options that `fairdraw verify` needs, if the run's folder is not enough."""
    total_luck: float | None = unless_unset()
    """An estimate of how far `total` would move on another test set."""
    signatures: Signatures | None = Field(default=None, exclude=True)
    """The receipts at hand. More may come, so they are no part of the JSON, or of equality."""
    _grounds: Grounds | None = PrivateAttr(default=None)
    """Kept by the verifier that made this report, so that `restated` can word it afresh."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def guaranteed(self) -> Literal["all", "some", "none"]:
        """Whom the promise covers or, under a rule that promises nothing, who has a certificate."""
        if not self.covered:
            return "none"
        return "all" if len(self.covered) == len(self.in_game) else "some"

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
    def grounds(self) -> Grounds:
        """What the verifier kept beside this report. One that was read from JSON has none."""
        assert self._grounds, "only the verifier that made a report has its grounds"
        return self._grounds

    @property
    def in_game(self) -> tuple[PlayerReport, ...]:
        """The players, less any whose sealed predictions were not opened."""
        return tuple(player for player in self.players if player.left_out is None)

    @property
    def reasons(self) -> tuple[str, ...]:
        """The sentences that follow the verdict's headline."""
        if self.verdict is None:
            return (self.guarantee.statement,)
        verdict = self.verdict
        lines = (self.guarantee.statement, verdict.draw, verdict.cause, verdict.advice)
        return (*filter(None, lines), *(f"Warning: {warning}" for warning in verdict.warnings))

    def player(self, name: str) -> PlayerReport:
        """The figures of the player with this name."""
        return {player.name: player for player in self.players}[name]

    def to_frame(self) -> "pandas.DataFrame":
        """One row a player, indexed by name."""
        return as_frame(self._rows()).set_index("name")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each share as a bar, with its interval and its exact value where those are known."""
        ax = ax or new_axes(1.4 + 0.28 * len(self.players))
        players = sorted(self.players, key=lambda player: player.share or 0)
        for row, player in enumerate(players):
            colour = "C0" if player.name in self.covered else "C3"
            ax.barh(row, player.share or 0, color=colour, alpha=0.6)
            if player.interval:
                ax.plot(player.interval, (row, row), "k|-")
            if player.exact is not None:
                ax.plot(player.exact, row, "k.")
        ax.set_yticks(range(len(players)), [player.name for player in players], parse_math=False)
        ax.set_xlabel("share (line: interval; dot: exact value; red: not covered)")
        ax.set_title(self._headline, fontsize="medium", wrap=True)
        return ax

    def _repr_html_(self) -> str:
        signed = self.signatures.lines if self.signatures else ()
        return as_html(self._headline, (*self.reasons, *signed, *self.notes), self._rows())

    @property
    def _headline(self) -> str:
        return self.verdict.headline if self.verdict else f"Run {self.run}"

    def _rows(self) -> FigureRows:
        covered = self.covered
        return [
            p.model_dump(exclude={"why"}) | {"covered": p.name in covered} for p in self.players
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Report) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash((self.run, self.result))


def _amount(player: PlayerReport) -> str | None:
    """What a receipt signs of one player: its payout, or else its share to nine digits."""
    if player.payout is not None:
        return f"{player.payout:f}"
    if player.share is None:
        return None
    return f"{_NINE_DIGITS.create_decimal(player.share):.8e}" if player.share else "0"
