"""`fairdraw lab simulate`"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.command import leading
from fairdraw.cli.lab.runs import Runs
from fairdraw.cli.options.cheaters import Cheaters, attack_of
from fairdraw.cli.options.game import GameOptions
from fairdraw.cli.options.groups import grouped
from fairdraw.cli.options.terms import LocalTerms
from fairdraw.options.computing import Computing
from fairdraw_common.errors import BadInput

if TYPE_CHECKING:
    from fairdraw_lab.summary import Summary


@leading("victim", "adversary", "attack-budget", "protocol", "runs")
@grouped
def simulate(
    source: GameOptions,
    computing: Computing,
    options: LocalTerms,
    cheaters: Cheaters,
    runs: Runs,
    out: Annotated[
        Path | None, typer.Option(help="Write each run's figures as CSV.", metavar="FILE|DIR")
    ] = None,
    json: shell.JsonFlag = False,
) -> None:
    """Play many runs without a network: show the victim's share, and how often its promise fails.

    Example: fairdraw lab simulate game.json --rule known --budget 10 --adversary greedy
    --victim p1 --attack-budget 10
    """
    from fairdraw.roles import researcher

    if (victim := cheaters.get("victim")) is None:
        raise BadInput("give --victim, the honest player whose share to watch")
    # Without --adversary everyone plays honestly, and --victim only says whom to watch.
    attack = attack_of(cheaters) if cheaters.keys() != {"victim"} else None
    if attack and attack.adversary == "optimal" and options.batch != 1:
        shell.tell("note: this attack is optimal only with --batch 1")
    game = source.load(computing)
    with shell.progress_bar() as progress:
        how = {"watch": victim, "out": out, "progress": progress, **asdict(runs), **computing}
        summary = researcher.simulate(game, options, attack, **how)
    if json:
        fields = asdict(replace(summary, outcomes=()))
        del fields["outcomes"]
        shell.print_json(fields)
    else:
        _show(summary, victim)


def _show(summary: "Summary", victim: str) -> None:
    from rich.table import Column, Table

    console, runs, share = shell.console(), summary.runs, summary.share
    console.print(f"{runs:,} runs, {summary.complete:,} complete\n")
    columns = {"least": 0, "5%": 5, "median": 50, "95%": 95, "most": 100}
    headings = (Column(heading, justify="right") for heading in ("mean", *columns))
    table = Table("", *headings, box=None, pad_edge=False)
    for label, spread in (
        (f"share of {victim}", share),
        (f"margin of {victim}", summary.margin),
        ("evaluations", summary.evaluations),
        ("samples", summary.samples),
        ("rounds", summary.rounds),
        ("violations", summary.violations),
        ("samples used", summary.samples_used),
    ):
        if spread:
            figures = (spread.mean, *(spread.percentiles[at] for at in columns.values()))
            table.add_row(label, *(f"{x:,.0f}" if abs(x) >= 1e5 else f"{x:,.6g}" for x in figures))
    console.print(table)
    console.print()
    if share and share.standard_error is not None:
        console.print(f"Standard error of the mean share: {share.standard_error:.2g}")
    if summary.shapley is None:
        console.print("The Shapley value is not known, so failures cannot be counted.")
        return
    console.print(f"Shapley value: {summary.shapley:,.10g}")
    if (beyond := summary.beyond_epsilon) is not None:
        lost = f"{beyond:,} runs ({beyond / runs:.1%})"
        console.print(f"Lost more than ε = {summary.epsilon:g}: {lost}")
    records = {"Promise": summary.promise, "Certificate": summary.certificate}
    if summary.margins:
        records = {"A margin for every share": summary.margins}
    for label, record in records.items():
        line = f"{label} given in {record.given:,} runs"
        if record.given and record.failed is None:
            line += "; it is about the mean share"
        elif record.given and record.failed is not None:
            line += f", failed in {record.failed:,} ({record.failed / runs:.1%} of all"
            line += f"; δ allows {100 * summary.delta:.4g}%)"
        console.print(line)
