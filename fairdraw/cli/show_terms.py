"""A run's terms in the terminal, before a player accepts them."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from fairdraw.cli import shell
from fairdraw.cli.display import amount, duration, number, table
from fairdraw_common.limits import SAFE_GRINDING_BITS

if TYPE_CHECKING:
    from rich.table import Table

    from fairdraw.roles.player import Offer
    from fairdraw_common.sampling.parameters import Parameters
    from fairdraw_common.terms.terms import Terms

_SHOWN_APART = ("label", "currency", "within", "closes", "sealed")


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
    from fairdraw_common.display.invitation import date

    yield "Terms: " + ", ".join(_parameters(terms.parameters))
    if closes := terms.parameters.closes:
        yield f"Commitments close on {date(datetime.fromtimestamp(closes, UTC))}."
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


def _parameters(parameters: "Parameters") -> Iterator[str]:
    """Each parameter that means something in this run, as a phrase."""
    from fairdraw_common.results.estimators import estimator_of

    if parameters.within is not None:
        yield f"within {number(float(parameters.within))}"
    hidden = (*_SHOWN_APART, *estimator_of(parameters).ignores)
    for name, value in parameters.model_dump(mode="json").items():
        if name == "pot" and value:
            yield f"pot {amount(Decimal(value))} {parameters.currency or ''}".rstrip()
        elif name.endswith("_ms"):
            yield f"{name.removesuffix('_ms').replace('_', ' ')} {duration(value)}"
        elif name == "private":
            yield "private" if value else "public"
        elif value is True:
            yield name
        elif value is not None and name not in hidden:
            yield f"{name.replace('_', ' ')} {' to '.join(value) if name == 'worth' else value}"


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
