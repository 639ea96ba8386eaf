"""`fairdraw lab rank`"""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairdraw.cli import display, shell
from fairdraw.cli.command import leading
from fairdraw.cli.lab.runs import Runs
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import FlagsOf, Without, grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw_common.errors import BadInput

if TYPE_CHECKING:
    from fairdraw_lab.ranking import Average, Graded, Ranking


@leading("adversary", "victim", "attack-budget", "protocol", "samples", "runs")
@grouped
def rank(
    source: GameOptions,
    adversary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME",
            help="An entry: a name from `fairdraw attack --list`, file.py or file.py:Class. Repeat "
            "it for each.",
        ),
    ],
    computing: Computing,
    options: LocalTerms,
    cast: Annotated[dict[str, Any], FlagsOf(Attack), Without("adversary", "silent")],
    runs: Runs,
    timeout: Annotated[
        str, typer.Option(metavar="TIME", help="An entry fails if one run takes longer than this.")
    ] = "60s",
    json: shell.JsonFlag = False,
) -> None:
    """Play several adversaries on the same honest randomness, and rank them by the harm they do.

    Example: fairdraw lab rank game.json --protocol seq --samples 80 --victim p1 --attack-budget 8
    --adversary greedy --adversary optimal --adversary mine.py
    """
    from fairdraw.options.quantities import milliseconds
    from fairdraw.roles.examiner import rank_adversaries

    if "victim" not in cast:
        raise BadInput("give --victim, the honest player to harm")
    attack, seconds = Attack("", **cast), milliseconds("timeout", timeout) / 1000
    game = source.load(computing)
    with shell.progress_bar() as progress:
        ranking = rank_adversaries(
            game,
            options,
            attack,
            adversary,
            timeout=seconds,
            computing=computing,
            progress=progress,
            **asdict(runs),
        )
    ranking = replace(ranking, entries=tuple(map(_with_flags, ranking.entries)))
    if json:
        shell.print_json(asdict(ranking))
    else:
        _show(ranking)


def _with_flags(entry: "Graded") -> "Graded":
    """The entry, with any option that its failure names spelled as a flag."""
    return replace(entry, failure=entry.failure and BadInput(entry.failure).worded(shell.as_flag))


def _show(ranking: "Ranking") -> None:
    from fairdraw_common.names import printable

    best = ranking.entries[0]
    columns: dict[str, Callable[[Any], str]] = {
        "Share": lambda entry: _with_error(entry.share),
        "Harm": lambda entry: _with_error(entry.harm),
        "Behind best": lambda entry: "" if entry is best else _with_error(entry.behind_best),
    }
    if best.unspent is None:
        columns["Violations"] = lambda entry: f"{entry.violations:,.1f}"
    else:
        columns["Unspent"] = lambda entry: f"{entry.unspent:,.1f}"
    if ranking.optimum is not None:
        columns["Behind optimum"] = lambda entry: _with_error(entry.behind_optimum)
    table = display.table("Adversary", *columns)
    for entry in ranking.entries:
        cells = ["failed"] if entry.failure else [cell(entry) for cell in columns.values()]
        table.add_row(printable(entry.adversary), *cells)
    table.add_row("(no cheating)", _with_error(ranking.honest))
    console = shell.console()
    console.print(table)
    console.print(
        f"\nMeans of {display.counted(ranking.runs, 'run')}, ± their standard errors. Harm is "
        "against the same runs with no cheating."
    )
    if ranking.shapley is not None:
        console.print(f"Shapley value: {ranking.shapley:,.10g}")
    if ranking.optimum is not None:
        console.print(
            f"Optimum: {ranking.optimum:.6g}, the victim's expected share under the best attack at "
            "--batch 1. A larger batch can beat it."
        )
    for entry in ranking.entries:
        if entry.failure:
            console.print(printable(f"{entry.adversary} failed: {entry.failure}"))


def _with_error(figure: "Average") -> str:
    """A mean, to the second digit of its standard error."""
    if not (error := figure.standard_error) or error < 1e-9 * abs(figure.mean):
        return f"{figure.mean + 0:.4g}"
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{figure.mean:z,.{places}f} ± {error:,.{places}f}"
