"""The terms that a user can choose.

A new term needs a field here and one of the same name in `Parameters`. `resolve` copies it across.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Annotated, Any

from fairdraw.arguments import check_fields
from fairdraw.options.flags import Flag
from fairdraw.options.quantities import Number


class _DefaultText(str):
    """A default that gives way when `dataclasses.replace` changes an option that it depends on."""


class _DefaultNumber(int):
    """The same for a number."""


NAIVE, SEEDED, TENTH, PAPER, PAY = map(_DefaultText, ("naive", "seeded", "0.1", "paper", "pay"))
AUTO = _DefaultText("auto")
"""What an option reads if it does not apply, or if the game decides it."""
DEFAULT_HOUR = 3600.0
"""The default join timeout. Its spelling tells it from a 3600 that was given, in JSON too."""
TEN_SECONDS, TWO_DAYS = _DefaultNumber(10), _DefaultNumber(2 * 24 * 3600)

TERMS_PANELS = ("Money and margins", "The draw", "Deadlines", "The paper's orders")
_money, _draw, _time, _orders = (partial(Flag, panel=panel) for panel in TERMS_PANELS)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The terms that a user can choose. Each is the command-line flag of the same name.

    Equal options give equal terms. So a default that depends on other options is settled here:
    with `asynchronous` the round timeout reads two days, and with `within` or `evaluations` the
    options of orders read "auto", as do `protocol` and `negative`, which the game then decides.
    """

    pot: Annotated[Number | None, _money("Money to split, such as 10000.00.", "AMOUNT")] = None
    within: Annotated[
        Number | None,
        _money("Draw until every payout (or share) is this close, such as 500 or 3%.", "X"),
    ] = None
    evaluations: Annotated[
        int | None,
        _money(
            "Value at most this many coalitions.",
            "N",
            default="with --within, ten million under binding and a million under seeded",
        ),
    ] = None
    worth: Annotated[
        str | tuple[Number, Number] | None,
        _money("A range that holds every coalition's value.", "LO:HI", default="derived"),
    ] = None
    negative: Annotated[
        str,
        _money(
            "A negative share pays in (pay), or gets nothing (zero).",
            "RULE",
            default="pay; zero for predictions",
        ),
    ] = PAY
    label: Annotated[str | None, _money("What is being settled, for people to read.", "TEXT")] = (
        None
    )
    currency: Annotated[str | None, _money("Shown beside amounts, such as EUR.", "TEXT")] = None

    protocol: Annotated[
        str,
        _draw(
            "How the players draw. To settle money take binding, which no cheater can spoil. The "
            "others are seeded, and the paper's naive (NaivePerm) and seq (SeqPerm).",
            "NAME",
            default="naive; seeded with --within or --async; binding for predictions",
        ),
    ] = NAIVE
    delta: Annotated[Number, _draw("The odds that the guarantee fails.", "δ")] = "0.05"
    grinding_bits: Annotated[
        int | None,
        _draw(
            "Assume that cheaters try at most 2^BITS seeds. Under seeded, this also covers players "
            "who were left out of the seed.",
            "BITS",
            default="80 under binding",
        ),
    ] = None
    private: Annotated[bool, _draw("Only the roster and the operator may read the run.")] = False

    epsilon: Annotated[
        Number, _orders("The part of its fair share that a player may lose.", "ε")
    ] = TENTH
    rule: Annotated[
        str | None,
        _orders(
            "When to stop: fixed, honest, known, expected, unknown or adaptive.",
            "NAME",
            default="unknown",
        ),
    ] = None
    budget: Annotated[
        int | None, _orders("The violations that --rule known or expected allows for.", "C")
    ] = None
    samples: Annotated[int | None, _orders("Draw exactly this many (--rule fixed).", "R")] = None
    max_samples: Annotated[
        int | None, _orders("Give up after this many.", "R", default="4 × the rule's least")
    ] = None
    gamma: Annotated[
        Number | None,
        _orders("The largest marginal contribution ÷ Shapley value.", "Γ", default="derived"),
    ] = None
    range: Annotated[
        Number | None,
        _orders("The range of a marginal contribution, for an additive guarantee.", "W"),
    ] = None
    batch: Annotated[int | None, _orders("Samples drawn in the same rounds.", "LANES")] = None
    punish: Annotated[
        str, _orders("A violator loses one sample (transient) or all later (perpetual).", "HOW")
    ] = "transient"
    bound: Annotated[str, _orders("paper, or tight for fewer samples.", "NAME")] = PAPER

    asynchronous: Annotated[
        bool, _time("The parties need not be online together.", name="--async")
    ] = False
    closes: Annotated[
        str | datetime | None,
        _time("With binding and --async: when commitments close, as in 2027-01-09T23:00Z.", "DATE"),
    ] = None
    round_timeout: Annotated[
        Number,
        _time(
            "How long a round waits, such as 90s or 12h.",
            "TIME",
            default=f"{TEN_SECONDS}s, or 2d with --async",
        ),
    ] = TEN_SECONDS
    join_timeout: Annotated[
        Number,
        _time(
            "How long to wait for all to join, or to return after a pause.",
            "TIME",
            default="1h, or 1m on one machine",
        ),
    ] = DEFAULT_HOUR
    patience: Annotated[int, _time("Rounds that wait for a disconnected player.", "ROUNDS")] = 6

    def __post_init__(self) -> None:
        check_fields(Options, vars(self))
        for name, default in self._dependent_defaults().items():
            value = getattr(self, name)
            if isinstance(value, _DefaultText | _DefaultNumber) or value == AUTO:
                object.__setattr__(self, name, default)
        if self.worth is not None and not isinstance(self.worth, str):
            object.__setattr__(self, "worth", tuple(self.worth))  # JSON makes a list of it.
        if isinstance(self.closes, datetime):
            object.__setattr__(self, "closes", self.closes.isoformat())

    @property
    def draws_coalitions(self) -> bool:
        """Whether the run draws coalitions for a margin, and not the paper's orders."""
        return self.within is not None or self.evaluations is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Options) and self._as_written() == other._as_written()

    def __hash__(self) -> int:
        return hash(self._as_written())

    def _as_written(self) -> tuple[tuple[object, str], ...]:
        """Each value with its spelling: a pot of 1.000 equals one of 1.00, but has other coins."""
        return tuple((value, str(value)) for value in vars(self).values())

    def _dependent_defaults(self) -> dict[str, Any]:
        of_orders = {
            "protocol": SEEDED if self.asynchronous else NAIVE,
            "epsilon": TENTH,
            "bound": PAPER,
            "negative": PAY,
        }
        defaults = dict.fromkeys(of_orders, AUTO) if self.draws_coalitions else of_orders
        return {**defaults, "round_timeout": TWO_DAYS if self.asynchronous else TEN_SECONDS}
