"""A report in the terminal: the verdict first, then the figures, then what they mean."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.display import table
from fairdraw_common.display.columns import figure_columns, reason_columns, two_bounds
from fairdraw_common.results.numbers import amount, counted, number

if TYPE_CHECKING:
    from rich.table import Table

    from fairdraw_common.results.report import PlayerReport, Report

_COLOURS = {"good": "green", "warn": "yellow", "bad": "red", None: "default"}

RequireGuarantee = Annotated[
    bool,
    typer.Option("--require-guarantee", help="Exit with 1 unless every player is guaranteed."),
]


def show_report(report: "Report", *, as_json: bool) -> None:
    """Prints a report. Beside JSON, a verdict not to pay and the signatures go to stderr."""
    assert report.verdict
    signatures = report.signatures.lines if report.signatures else ()
    if as_json:
        shell.print_json(report.model_dump(mode="json"))
        for line in signatures if report.verdict.pay else (report.verdict.headline, *signatures):
            shell.tell(line)
        return
    console = shell.console()
    console.print(report.verdict.headline, style=f"bold {_COLOURS[report.verdict.tone]}")
    console.print(*report.reasons, *signatures, "", sep="\n")
    if report.label:
        console.print(report.label, style="bold")
    console.print(f"Run {report.run}", soft_wrap=True)
    console.print(_summary(report), "", sep="\n")
    console.print(_table(report, figure_columns(report) | _conduct(report)))
    _paragraph(filter(None, (two_bounds(report), *report.notes)))
    # A demonstration of an attack has no amounts to explain.
    if (report.pot or report.total_luck is not None) and (reasons := reason_columns(report)):
        console.print("", _table(report, reasons), sep="\n")
    _paragraph(_measured(report))


def show_explanation(report: "Report", player: "PlayerReport") -> None:
    """Prints one player's amount and its reasons, then the verdict and what was measured."""
    figure = number(player.share)
    if player.payout is not None:
        figure = amount(player.payout, report.currency)
    _paragraph([f"{player.name}: {figure}"], "bold", first=True)
    _paragraph(player.why, first=True)
    at = report.players.index(player)
    _paragraph(f"{heading}: {cells[at]}" for heading, cells in figure_columns(report).items())
    if player.name not in report.covered:
        _paragraph([f"The guarantee does not cover {player.name}."], first=True)
    if report.verdict:
        _paragraph([report.verdict.headline], f"bold {_COLOURS[report.verdict.tone]}")
    _paragraph(report.reasons, first=True)
    _paragraph(_measured(report))


def exit_for(report: "Report", require_guarantee: bool = False) -> None:
    """Exits with 1 if the run is incomplete or guarantees nobody.

    A run of format 1 that guarantees nobody exits with 0, as it always has.
    """
    if require_guarantee:
        failed = _is_in_doubt(report)
    else:
        failed = report.guaranteed == "none" and report.format > 1
    if failed or report.status != "complete":
        raise typer.Exit(shell.EXIT_INCOMPLETE)


def _is_in_doubt(report: "Report") -> bool:
    """Whether the verdict is red, or rests on values that are disputed or nobody's word."""
    assert report.verdict
    disputed = report.basis == "attested" and report.signatures and report.signatures.disputing
    unchecked = report.basis == "claimed" or report.outcomes == "own"
    return bool(report.verdict.tone == "bad" or disputed or unchecked)


def _paragraph(lines: Iterable[str], style: str | None = None, *, first: bool = False) -> None:
    """Prints lines, if there are any, after an empty one unless they come `first`."""
    from fairdraw_common.names import printable

    if text := printable("\n".join(lines)):
        shell.console().print(text if first else f"\n{text}", style=style)


def _measured(report: "Report") -> list[str]:
    return [f"{fact.label}: {fact.text}" for fact in report.measured]


def _summary(report: "Report") -> str:
    from fairdraw_common.results.estimators import estimator_named

    state = report.status.capitalize()
    if report.status == "complete" and report.guaranteed != "all":
        state = "Ended"  # "Complete" would read as a success.
    work, how = counted(report.samples, "sample"), f"{report.protocol}, rule {report.rule}"
    estimator = estimator_named(report.estimator)
    if not estimator.draws_orders:
        work = f"{counted(estimator.work_done(report), 'coalition')} valued, drawn"
        how = f"{report.protocol}, {report.estimator}" if report.format > 2 else report.estimator
    pot = "" if report.pot is None else f" Pot: {amount(report.pot, report.currency)}."
    return (
        f"{state}: {work} in {counted(report.rounds, 'round')} ({how}), "
        f"{counted(report.violations, 'violation')}. Total {report.sense}: "
        f"{number(report.total)}.{pot}"
    )


def _table(report: "Report", columns: dict[str, list[str]]) -> "Table":
    """These columns, after one of names that marks whoever has no guarantee."""
    covered, partly = set(report.covered), report.guaranteed == "some"
    rows = table("Player", *columns)
    for player, *cells in zip(report.players, *columns.values(), strict=True):
        mark = " (not covered)" if partly and player.name not in covered else ""
        rows.add_row(player.name + (" (not in the game)" if player.left_out else mark), *cells)
    return rows


def _conduct(report: "Report") -> dict[str, list[str]]:
    """The columns of who withheld and who was absent, if anyone did or was."""
    players = report.players
    conduct = {"Withheld": [p.withheld for p in players], "Absent": [p.absent for p in players]}
    return {
        name: [f"{count:,}" if count else "-" for count in counts]
        for name, counts in conduct.items()
        if any(counts)
    }
