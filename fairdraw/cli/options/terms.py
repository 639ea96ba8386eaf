"""The flags that choose a run's terms."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

from fairdraw.cli.options.groups import Without
from fairdraw.options.terms import Options

LocalTerms = Annotated[Options, Without("private")]
"""The terms of a run on this machine, which has no readers to keep out."""


def _flag(help: str, metavar: str, default: str | bool = False) -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=default, rich_help_panel="Terms")


@dataclass(frozen=True)
class TermsOptions:
    """Unset flags are None, so that `Options` alone holds the defaults."""

    pot: Annotated[str | None, _flag("Money to split, such as 10000.00.", "AMOUNT")] = None
    within: Annotated[
        str | None,
        _flag(
            "Draw coalitions until every payout (or share) is this close, such as 500 or 3%.", "X"
        ),
    ] = None
    evaluations: Annotated[
        int | None,
        _flag("Draw coalitions, and value at most this many.", "N", "a million with --within"),
    ] = None
    worth: Annotated[
        str | None,
        _flag("With either: every coalition's value is in this range.", "LO:HI", "derived"),
    ] = None
    negative: Annotated[
        str | None, _flag("A negative share pays in (pay), or gets nothing (zero).", "RULE", "pay")
    ] = None
    asynchronous: Annotated[
        bool | None,
        typer.Option(
            "--async", help="The parties need not be online together.", rich_help_panel="Terms"
        ),
    ] = None
    label: Annotated[str | None, _flag("What is being settled, for people to read.", "TEXT")] = None
    currency: Annotated[str | None, _flag("Shown beside amounts, such as EUR.", "TEXT")] = None
    protocol: Annotated[str | None, _flag("naive, seq or seeded.", "NAME", "naive")] = None
    rule: Annotated[
        str | None,
        _flag(
            "When to stop: fixed, honest, known, expected, unknown, adaptive.", "NAME", "unknown"
        ),
    ] = None
    epsilon: Annotated[str | None, _flag("The most that a player may lose.", "ε", "0.1")] = None
    delta: Annotated[str | None, _flag("The odds that it loses more.", "δ", "0.05")] = None
    budget: Annotated[int | None, _flag("Violations that known or expected allow for.", "C")] = None
    samples: Annotated[int | None, _flag("Draw exactly this many (--rule fixed).", "R")] = None
    max_samples: Annotated[int | None, _flag("Give up here.", "R", "4 × the rule's least")] = None
    gamma: Annotated[
        str | None, _flag("Largest marginal contribution ÷ Shapley value.", "Γ", "derived")
    ] = None
    range: Annotated[
        str | None, _flag("Range of a marginal contribution, for an additive guarantee.", "W")
    ] = None
    batch: Annotated[int | None, _flag("Samples drawn in the same rounds.", "LANES")] = None
    punish: Annotated[str | None, _flag("transient or perpetual.", "HOW", "transient")] = None
    bound: Annotated[str | None, _flag("paper, or tight for fewer samples.", "NAME", "paper")] = (
        None
    )
    grinding_bits: Annotated[
        int | None, _flag("With seeded: also cover players left out of the seed.", "BITS")
    ] = None
    closes: Annotated[str | None, _flag("When commitments close.", "DATE")] = None
    round_timeout: Annotated[
        str | None,
        _flag("How long a round waits, such as 90s or 12h.", "TIME", "10s, or 2d with --async"),
    ] = None
    join_timeout: Annotated[
        str | None,
        _flag("How long to wait for all to join, or to return after a pause.", "TIME", "1h"),
    ] = None
    patience: Annotated[
        int | None, _flag("Rounds that wait for a disconnected player.", "ROUNDS", "6")
    ] = None

    def options(self, **more: Any) -> "Options":
        given = {name: value for name, value in asdict(self).items() if value is not None}
        return Options(**(more | given))
