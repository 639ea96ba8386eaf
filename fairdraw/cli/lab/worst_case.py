from dataclasses import asdict
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.utility import UtilityOptions

_MOST = 10**12


@grouped
def worst_case(
    source: GameOptions,
    utility: UtilityOptions,
    victim: Annotated[str, typer.Option(help="The one honest player.", metavar="PLAYER")],
    budget: Annotated[
        int, typer.Option(help="How often the others may withhold.", metavar="C", min=0, max=_MOST)
    ],
    samples: Annotated[
        int | None,
        typer.Option(help="Give the share after this many samples.", metavar="T", min=1, max=_MOST),
    ] = None,
    epsilon: Annotated[
        str | None,
        typer.Option(help="Give the least T that keeps the loss within this.", metavar="ε"),
    ] = None,
    json: shell.JsonFlag = False,
) -> None:
    """The victim's exact expected share under the optimal attack on seq."""
    from fairdraw.roles import researcher

    game, how = source.load(utility), asdict(utility)
    with shell.progress_bar() as progress:
        case, states = researcher.worst_case(
            game, victim, budget, samples=samples, epsilon=epsilon, progress=progress, **how
        )
    if json:
        figures = {"samples": case.samples, "expected": case.expected}
        shell.print_json(figures | {"shapley": states.shapley, "error": case.error})
        return
    console = shell.console()
    if epsilon is not None:
        console.print(f"Least samples for ε = {epsilon}: {case.samples:,}")
    console.print(
        f"Expected share of {victim} at T = {case.samples:,}, against a budget of {budget:,}: "
        f"{case.expected:.10g}"
    )
    ratio = (
        f" (the share is {case.expected / states.shapley:.4%} of it)"
        if states.has_positive_share
        else ""
    )
    console.print(f"Shapley value: {states.shapley:.10g}{ratio}")
    if case.error:
        console.print(f"The loss had settled, so the share is extrapolated, to ±{case.error:.1e}.")
