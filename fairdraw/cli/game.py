"""`fairdraw game`"""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.options.computing import Computing
from fairdraw_common.results.numbers import counted, number

if TYPE_CHECKING:
    from rich.table import Table

_LONGEST_FRACTION = 24
_FEW_PLAYERS = 10
"""More than these are listed by share, and not as the file has them."""


@leading("pot", "out", "exact")
@grouped
def game(
    source: GameOptions,
    computing: Computing,
    pot: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help="Split this money by the exact values.")
    ] = None,
    negative: Annotated[
        Literal["pay", "zero"] | None,
        typer.Option(
            metavar="pay|zero",
            help="A negative share pays in, or gets nothing.",
            show_default="pay",
        ),
    ] = None,
    exact: Annotated[
        bool,
        typer.Option(
            "--exact", help="Value every coalition of a costly game, of up to 20 players."
        ),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write shares.csv in this folder, or under this .csv name."
        ),
    ] = None,
    as_json: shell.JsonFlag = False,
) -> None:
    """Show a game's players, its exact Shapley values where they are cheap, and its Γ.

    Example: fairdraw game channels.csv --pot 10000.00

    Example: fairdraw game data/ --test test.csv --target price --model ridge --exact

    Example: fairdraw game teams/ --truth outcomes.csv --target value --metric absolute
    """
    from fairdraw.games.summary import summary

    loaded, shares_file = source.load(computing), None
    if out:
        from fairdraw.folder.exact_shares import SharesFile

        shares_file = SharesFile(out, source.game)
    with shell.progress_bar() as progress:
        facts = summary(
            loaded, pot, negative=negative, exact=exact, progress=progress, computing=computing
        )
    if shares_file:
        shell.tell(f"Wrote {shares_file.save(facts['players'])}")
    if as_json:
        shell.print_json(facts)
    else:
        _show(facts)


def _shares(facts: dict[str, Any]) -> "Table":
    players = facts["players"]
    heading = "To pay" if facts["sense"] == "cost" else "Payout"
    money = [heading] if "payout" in players[0] else []
    table = display.table("Player", "Shapley value", "Exactly", "Γ", *money)
    if len(players) > _FEW_PLAYERS:
        players = sorted(players, key=lambda player: -(player["shapley"] or 0))
    for player in players:
        exactly = player["shapley_exact"] or ""
        table.add_row(
            player["name"],
            number(player["shapley"]),
            exactly if len(exactly) <= _LONGEST_FRACTION else "",
            number(player["gamma"]),
            *([f"{Decimal(player['payout']):,f}"] if money else []),
        )
    return table


def _show(facts: dict[str, Any]) -> None:
    console, players = shell.console(), facts["players"]
    among = counted(len(players), "player")
    console.print(f"A {facts['sense']} of {number(facts['total'])} to share among {among}.")
    if baseline := facts["baseline"]:
        console.print(f"The baseline of {number(baseline)}, with nobody, is not shared out.")
    console.print("", _shares(facts), "", sep="\n")
    for warning in facts["warnings"]:
        console.print(f"Warning: {warning}", style="yellow")
    if "payout" in players[0]:
        console.print(f"{_verdict(facts)}\n", style="bold")
    if any(Decimal(player.get("payout", 0)) < 0 for player in players):
        console.print(
            "Some amounts are negative, so the others sum to more than the pot. With --negative "
            "zero, a negative share counts as 0.\n"
        )
    for shape in ("monotone", "supermodular", "submodular"):
        console.print(f"{shape.capitalize()}: {_shape(facts, shape)}.")
    console.print(_guarantee(facts))
    console.print(_exactness(facts))
    console.print(f"Digest: {facts['digest']}")


def _verdict(facts: dict[str, Any]) -> str:
    if facts["warnings"]:
        return "These amounts are exact, but pay only if all accept the warnings."
    return "These amounts are exact: you can pay on these figures."


def _shape(facts: dict[str, Any], shape: str) -> str:
    from fairdraw_common.names import listed

    found = facts["counterexamples"].get(shape)
    if found is None:
        return "yes" if facts[shape] else "not known"
    text = f"no. {found['player']} adds {number(found['adds'])} to {{{listed(found['coalition'])}}}"
    if "other" in found:
        text += f", but {number(found['adds_after_other'])} once {found['other']} has joined"
    if "rounding_noise" in found:
        text += ". So small a difference is probably rounding noise in the values"
    return text


def _exactness(facts: dict[str, Any]) -> str:
    from fairdraw_common.games.algorithms.enumeration import MAX_ENUMERATED

    size = len(facts["players"])
    if facts["players"][0]["shapley"] is not None:
        if facts["costly"]:
            return f"The values are exact, from all {2**size:,} coalitions."
        return "The exact values are cheap: anyone can recompute them, with no sampling."
    text = (
        f"No cheap way to the exact values is known. `fairdraw run` estimates them: {_use(facts)}"
    )
    if facts["costly"] and size <= MAX_ENUMERATED:
        text += f" With --exact, all {2**size:,} coalitions are valued."
    return text


def _use(facts: dict[str, Any]) -> str:
    worth = "" if facts["worth"] else " --worth LO:HI"
    return f"use --protocol binding --within 5%{worth}."


def _guarantee(facts: dict[str, Any]) -> str:
    if facts["costly"]:
        return "Γ cannot be derived for this game. A run with --within does not need it."
    if facts["gamma"] is not None:
        return f"Γ = {number(facts['gamma'])}. The samples that a run needs grow in proportion."
    if facts["range"] is not None:
        return (
            "No Γ can be derived. A run can give an additive guarantee, with a range of "
            f"{number(facts['range'])}."
        )
    return "No Γ can be derived, so a run of the paper's orders needs --gamma or --range."
