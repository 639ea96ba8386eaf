"""`fairdraw lab worst-case`"""

from dataclasses import asdict
from typing import Annotated, Literal

import typer

from fairdraw.cli import shell
from fairdraw.cli.command import leading
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.options.computing import Computing

_MOST = 10**12


@leading("victim", "attack-budget", "samples", "epsilon", "protocol", "punish")
@grouped
def worst_case(
    source: GameOptions,
    computing: Computing,
    victim: Annotated[str, typer.Option(help="The one honest player.", metavar="PLAYER")],
    budget: Annotated[
        int,
        typer.Option(
            "--attack-budget",
            "--budget",
            help="The most times that the others withhold.",
            metavar="C",
            min=0,
            max=_MOST,
        ),
    ],
    samples: Annotated[
        int | None,
        typer.Option(help="Give the share after this many samples.", metavar="T", min=1, max=_MOST),
    ] = None,
    epsilon: Annotated[
        str | None,
        typer.Option(help="Give the least T that keeps the loss within this.", metavar="ε"),
    ] = None,
    protocol: Annotated[
        str, typer.Option(help="The protocol under attack: seq or naive.", metavar="NAME")
    ] = "seq",
    punish: Annotated[
        Literal["transient", "perpetual"],
        typer.Option(
            help="With perpetual, a violator is placed first for good.",
            metavar="transient|perpetual",
        ),
    ] = "transient",
    json: shell.JsonFlag = False,
) -> None:
    """Compute the victim's exact expected share under the optimal attack.

    Example: fairdraw lab worst-case game.json --victim p1 --attack-budget 5 --epsilon 0.1
    """
    from fairdraw.roles import researcher

    game = source.load(computing)
    with shell.progress_bar() as progress:
        case = researcher.worst_case(
            game,
            victim,
            budget,
            samples=samples,
            epsilon=epsilon,
            protocol=protocol,
            punish=punish,
            progress=progress,
            **computing,
        )
    if json:
        shell.print_json(asdict(case))
        return
    console = shell.console()
    if epsilon is not None:
        console.print(f"Least samples for ε = {epsilon}: {case.samples:,}")
    console.print(
        f"Expected share of {victim} at T = {case.samples:,}, against a budget of {budget:,}: "
        f"{case.expected:.10g}"
    )
    ratio = f" (the share is {case.expected / case.shapley:.4%} of it)" if case.shapley > 0 else ""
    console.print(f"Shapley value: {case.shapley:.10g}{ratio}")
    if case.error:
        console.print(f"The loss had settled, so the share is extrapolated, to ±{case.error:.1e}.")
    if protocol.lower().startswith("naive") and victim not in (game.players[0], game.players[-1]):
        console.print(
            f"That is with {victim} first or last on the roster. Elsewhere it may get more."
        )
