from fractions import Fraction
from functools import partial
from typing import Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.game import GameOptions, UtilityOptions
from fairdraw.cli.options.groups import grouped
from fairdraw_common.errors import BadInput, needs_extra

_MOST = 10**12
_LEAST_EPSILON = Fraction(1, 10**9)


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
    from fairdraw.terms.options import exact
    from fairdraw_common.names import index_of

    if (samples is None) == (epsilon is None):
        raise BadInput("give either --samples or --epsilon")
    allowed = None if epsilon is None else exact("epsilon", epsilon)
    if allowed is not None and not _LEAST_EPSILON <= allowed < 1:
        raise BadInput(f"--epsilon must be at least 1e-9 and below 1, not {epsilon}")
    with needs_extra("lab", "fairdraw lab worst-case"):
        from fairdraw_lab.worst_case import after_samples, least_samples
    from fairdraw_lab.states import States

    game = source.load(utility)
    player = index_of(victim, game.players)
    with shell.progress_bar() as progress:
        with utility.evaluating(game, progress=progress) as evaluated:
            states = States(evaluated, player)
        stage = partial(progress, "Samples")
        if allowed is not None:
            (case,) = least_samples(states, [(budget, allowed)], stage)
        elif samples is not None:
            case = after_samples(states, budget, samples, stage)
    if json:
        figures = {"samples": case.samples, "expected": case.expected}
        shell.print_json(figures | {"shapley": states.shapley, "error": case.error})
        return
    name, console = game.players[player], shell.console()
    if epsilon is not None:
        console.print(f"Least samples for ε = {epsilon}: {case.samples:,}")
    console.print(
        f"Expected share of {name} at T = {case.samples:,}, against a budget of {budget:,}: "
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
