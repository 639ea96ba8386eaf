"""A run's terms in the terminal, before a player accepts them."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from fairdraw.cli import shell
from fairdraw.cli.display import table
from fairdraw_common.limits import SAFE_GRINDING_BITS
from fairdraw_common.results.numbers import amount, duration, number

if TYPE_CHECKING:
    from rich.table import Table

    from fairdraw.roles.player import Offer
    from fairdraw_common.sampling.parameters import Parameters
    from fairdraw_common.terms.terms import Terms

_SAID_IN_WORDS = (
    *("label", "sense", "pot", "currency", "negative", "within", "delta", "sealed", "private"),
    *("asynchronous", "closes", "round_timeout_ms", "join_timeout_ms", "patience"),
)
"""Every other parameter is listed by name, so that a new one is never hidden from a party."""


def show_offer(offer: "Offer") -> None:
    """Print the terms, the game and the roster. They go to standard error, before any result."""
    from fairdraw_common.names import printable

    console = shell.console(stderr=True)
    terms = offer.terms
    if terms.parameters.label:
        console.print(terms.parameters.label, style="bold")
    console.print(f"Run {terms.run.hex()}", soft_wrap=True)
    for line in (*_game(offer), *_terms(terms)):
        console.print(printable(line))
    console.print("", _roster(offer), "", sep="\n")
    for warning in _warnings(offer):
        console.print(printable(f"Warning: {warning}"), style="yellow")
    for line in offer.reading:
        console.print(printable(line))
    if offer.earlier:
        console.print("This key has joined other runs with the same roster. Is this one a rerun?")
        for earlier in offer.earlier:
            about = (earlier.parameters.label, earlier.parameters.pot)
            console.print(f"  {earlier.run.hex()}", *filter(None, about), soft_wrap=True)
        console.print()


def _game(offer: "Offer") -> Iterator[str]:
    """The lines that say what is valued, and how."""
    game = offer.game
    # Sealed predictions have no values yet.
    total = "" if offer.terms.referee else f" of {number(float(game.total))} in all"
    yield f"Game: {game.document()['kind']}, a {game.sense}{total}, digest {offer.terms.game}"
    yield f"  {game.about.sentence}"
    for label, fact in game.about.facts.items():
        yield f"  {label}: {fact}"


def _terms(terms: "Terms") -> Iterator[str]:
    """The lines that say what is aimed at, by when to act, and whom the player trusts."""
    parameters = terms.parameters
    readers = "only the parties and the operator" if parameters.private else "anyone"
    yield "Terms:"
    if parameters.pot is not None:
        negative = "gets nothing" if parameters.negative else "pays in"
        pot = amount(Decimal(parameters.pot), parameters.currency)
        yield f"  Money: pot {pot}, split in proportion to the shares. A negative share {negative}."
    yield f"  Aim: {_aim(parameters)}"
    yield f"  Draw: {', '.join(_settings(parameters))}"
    yield f"  Time: {_timing(parameters)}"
    yield f"  Who can read the run: {readers}"
    if terms.custodian:
        yield (
            f"Custodian: {terms.custodian.name}, key {terms.custodian.key}. It holds everyone's "
            "data, and you trust it for the coalitions' values. It cannot choose the coalitions."
        )
    if terms.referee:
        outcomes = "It gives the outcomes after the close, and you trust it for them."
        if terms.seal:
            outcomes = "It has sealed the outcomes in the terms, and cannot change them."
        yield f"Referee: {terms.referee.name}, key {terms.referee.key}. {outcomes}"
        yield "Once you open, whoever can read the run can read your predictions."


def _aim(parameters: "Parameters") -> str:
    odds = f"except with odds of {number(float(100 * parameters.delta))}%"
    if parameters.within is None:
        return f"a bound for each share, stated with the result, that holds {odds}."
    within = number(float(parameters.within))
    if parameters.pot is None:
        return f"every share within {within} of its exact value, {odds}."
    margin = f"{within} {parameters.currency or ''}".rstrip()
    return f"every payout within {margin} of its exact value, {odds}."


def _timing(parameters: "Parameters") -> str:
    from fairdraw_common.display.invitation import date

    round_timeout = duration(parameters.round_timeout_ms)
    if parameters.closes:
        closes = date(datetime.fromtimestamp(parameters.closes, UTC))
        return f"commit by {closes}, and open within {round_timeout} after that."
    if parameters.asynchronous:
        return f"the parties need not be online together, and have {round_timeout} for each round."
    return (
        f"all stay online. The start waits up to {duration(parameters.join_timeout_ms)}, and each "
        f"round up to {round_timeout}."
    )


def _settings(parameters: "Parameters") -> Iterator[str]:
    """Each remaining parameter that means something in this run, with its value."""
    from fairdraw_common.results.estimators import estimator_of
    from fairdraw_common.sampling.protocols import protocol_named

    takes = protocol_named(parameters.protocol).takes
    idle = {*estimator_of(parameters).ignores, *({"punish", "batch"} - set(takes))}
    for name, value in parameters.model_dump(mode="json").items():
        if value is None or name in idle or name in _SAID_IN_WORDS:
            continue
        if isinstance(value, list):
            value = " to ".join(value)
        elif isinstance(value, int):
            value = f"{value:,}"
        yield f"{name.replace('_', ' ')} {value}"


def _roster(offer: "Offer") -> "Table":
    game = offer.game
    columns: dict[str, Mapping[str, str]] = {}
    if game.about.brought:
        columns["Brings"] = game.about.brought
    if game.shapley:
        shares = (number(float(share)) for share in game.shapley)
        columns["Shapley value"] = dict(zip(game.players, shares, strict=True))
    roster = table("Player", "Public key", *columns, text_columns=2)
    for member in offer.terms.roster:
        name = f"{member.name} (you)" if member.name == offer.name else member.name
        roster.add_row(name, member.key, *(column[member.name] for column in columns.values()))
    return roster


def _warnings(offer: "Offer") -> Iterator[str]:
    yield from offer.game.about.warnings
    bits = offer.terms.parameters.grinding_bits
    if bits is not None and bits < SAFE_GRINDING_BITS:
        yield (
            f"If anyone withholds or stays away, the margins hold only against cheaters who try at "
            f"most 2^{bits} seeds. Terms for money have grinding bits {SAFE_GRINDING_BITS} or more."
        )
