import os
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.options.cheaters import CastOptions
from fairdraw.cli.options.game import GameOptions, UtilityOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import TermsOptions
from fairdraw_common.errors import BadInput

if TYPE_CHECKING:
    from fairdraw.roles.cheaters import Attack
    from fairdraw_common.attacks.strategy import Strategy
    from fairdraw_lab.summary import Summary


@grouped
def simulate(
    source: GameOptions,
    utility: UtilityOptions,
    terms: TermsOptions,
    cast: CastOptions,
    runs: Annotated[
        int, typer.Option(help="How many runs to simulate.", metavar="N", min=1, max=10**6)
    ] = 1000,
    seed: Annotated[int, typer.Option(help="Fixes every random choice.", metavar="N", min=0)] = 0,
    processes: Annotated[
        int | None,
        typer.Option(
            help="Does not change the result.",
            metavar="K",
            min=1,
            max=1024,
            show_default="one a core",
        ),
    ] = None,
    json: shell.JsonFlag = False,
) -> None:
    """Many whole runs without a network: the victim's share, and how often its promise fails."""
    from fairdraw.roles.cheaters import plot_of
    from fairdraw.terms.options import resolve
    from fairdraw_common.games.kinds.python import PythonGame
    from fairdraw_lab.simulator import Simulation
    from fairdraw_lab.summary import summarise

    attack, strategy = _cast(cast)
    loaded = source.load(utility)
    # A Python game's values come from this process's cache, and --jobs spreads their computation.
    processes = 1 if isinstance(loaded, PythonGame) else processes or _cores()
    with shell.progress_bar() as progress, utility.evaluating(loaded) as game:
        plot = plot_of(attack, game, resolve(terms.options(), game))
        if cast.adversary == "optimal" and plot.parameters.batch > 1:
            shell.tell("note: this attack is optimal only with --batch 1")
        outcomes = []
        for outcome in Simulation(plot, strategy, seed).outcomes(runs, processes):
            outcomes.append(outcome)
            progress("Runs", len(outcomes), runs)
    summary = summarise(plot, outcomes)
    if json:
        shell.print_json(asdict(summary))
    else:
        _show(summary, game.players[plot.victim])


def _cast(cast: CastOptions) -> "tuple[Attack, type[Strategy]]":
    """Without --adversary everyone plays honestly, and --victim only says whom to watch."""
    from fairdraw.roles.cheaters import Attack, strategy_named
    from fairdraw_common.attacks.strategy import Strategy

    if cast.victim is None:
        raise BadInput("give --victim, the honest player whose share to watch")
    attack = (cast if cast.adversary else replace(cast, victim=None)).attack()
    if attack is None:
        return Attack("honest", victim=cast.victim), Strategy
    return attack, strategy_named(attack.adversary)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _show(summary: "Summary", victim: str) -> None:
    from rich.table import Column, Table

    console, runs, share = shell.console(), summary.runs, summary.share
    console.print(f"{runs:,} runs, {summary.complete:,} complete\n")
    columns = {"least": 0, "5%": 5, "median": 50, "95%": 95, "most": 100}
    headings = (Column(heading, justify="right") for heading in ("mean", *columns))
    table = Table("", *headings, box=None, pad_edge=False)
    for label, spread in (
        (f"share of {victim}", share),
        ("samples", summary.samples),
        ("rounds", summary.rounds),
        ("violations", summary.violations),
    ):
        if spread:
            figures = (spread.mean, *(spread.percentiles[at] for at in columns.values()))
            table.add_row(label, *(f"{x:,.0f}" if abs(x) >= 1e5 else f"{x:,.6g}" for x in figures))
    console.print(table)
    console.print()
    if share and share.standard_error is not None:
        console.print(f"Standard error of the mean share: {share.standard_error:.2g}")
    if summary.shapley is None or summary.beyond_epsilon is None:
        console.print("The Shapley value is not known, so failures cannot be counted.")
        return
    beyond = summary.beyond_epsilon
    console.print(f"Shapley value: {summary.shapley:,.10g}")
    console.print(f"Lost more than ε = {summary.epsilon:g}: {beyond:,} runs ({beyond / runs:.1%})")
    for label, record in (("Promise", summary.promise), ("Certificate", summary.certificate)):
        line = f"{label} given in {record.given:,} runs"
        if record.given and record.failed is None:
            line += "; it is about the mean share"
        elif record.given and record.failed is not None:
            line += f", failed in {record.failed:,} ({record.failed / runs:.1%} of all"
            line += f"; δ allows {100 * summary.delta:.4g}%)"
        console.print(line)
