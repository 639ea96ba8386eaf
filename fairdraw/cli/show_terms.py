"""A run's terms in the terminal, before a player accepts them."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from fairdraw.cli import shell
from fairdraw.cli.display import amount, duration, number, table

if TYPE_CHECKING:
    from fairdraw.roles.player import Offer
    from fairdraw_common.sampling.parameters import Parameters

_FOR_ORDERS = ("rule", "bound", "punish", "epsilon", "samples", "max_samples", "batch")
_SHOWN_APART = ("label", "currency", "within")
_SETTINGS = ("model", "parameters", "target", "metric")


def show_offer(offer: "Offer") -> None:
    """On standard error: these come before a result."""
    terms, game = offer.terms, offer.game
    exact = dict(zip(game.players, game.shapley or (), strict=False))
    roster = table("Player", "Public key", *["Shapley value"] * bool(exact), text_columns=2)
    for member in terms.roster:
        fair_share = [number(float(exact[member.name]))] if exact else []
        you = " (you)" * (member.name == offer.name)
        roster.add_row(member.name + you, member.key, *fair_share)
    console = shell.console(stderr=True)
    if terms.parameters.label:
        console.print(terms.parameters.label, style="bold")
    console.print(f"Run {terms.run.hex()}", soft_wrap=True)
    document = game.document()
    settings = "".join(f", {name} {document[name]!r}" for name in _SETTINGS if document.get(name))
    console.print(
        f"Game: {document['kind']}{settings}, a {game.sense} of {number(float(game.total))} in "
        f"all, digest {terms.game}"
    )
    console.print("Terms: " + ", ".join(_stated(terms.parameters)))
    if terms.custodian:
        console.print(
            f"Custodian: {terms.custodian.name}, key {terms.custodian.key}. It holds everyone's "
            "data, and you trust it for the coalitions' values. It cannot choose the coalitions."
        )
    console.print("", roster, "", sep="\n")
    if offer.earlier:
        console.print("This key has joined other runs with the same roster. Is this one a rerun?")
        for earlier in offer.earlier:
            about = (earlier.parameters.label, earlier.parameters.pot)
            console.print(f"  {earlier.run.hex()}", *filter(None, about), soft_wrap=True)
        console.print()


def _stated(parameters: "Parameters") -> Iterator[str]:
    if parameters.within is not None:
        yield f"within {number(float(parameters.within))}"
    hidden = _SHOWN_APART + (_FOR_ORDERS if parameters.evaluations else ())
    for name, value in parameters.model_dump(mode="json").items():
        if name == "pot" and value:
            yield f"pot {amount(Decimal(value))} {parameters.currency or ''}".rstrip()
        elif name.endswith("_ms"):
            yield f"{name.removesuffix('_ms').replace('_', ' ')} {duration(value)}"
        elif value is not None and name not in hidden:
            yield f"{name.replace('_', ' ')} {' to '.join(value) if name == 'worth' else value}"
