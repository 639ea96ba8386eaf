"""A report in the terminal: the verdict first, then the figures."""

from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.display import amount, counted, number, table
from fairdraw_common.display.columns import figure_columns

if TYPE_CHECKING:
    from fairdraw_common.results.report import Report

_COLOURS = {"good": "green", "warn": "yellow", "bad": "red"}

RequireGuarantee = Annotated[
    bool,
    typer.Option("--require-guarantee", help="Exit with 1 unless every player is guaranteed."),
]


def show_report(report: "Report", *, as_json: bool) -> None:
    from fairdraw_common.display.colour import coloured_verdict

    assert report.verdict
    signatures = report.signatures.lines if report.signatures else ()
    if as_json:
        shell.print_json(report.model_dump(mode="json"))
        for line in (*[report.verdict.headline] * (not report.verdict.pay), *signatures):
            shell.tell(line)
        return
    columns = _columns(report)
    shares = table(*columns)
    for row in zip(*columns.values(), strict=True):
        shares.add_row(*row)
    console = shell.console()
    console.print(report.verdict.headline, style=f"bold {_COLOURS[coloured_verdict(report).tone]}")
    console.print(*report.reasons, *signatures, "", sep="\n")
    if report.label:
        console.print(report.label, style="bold")
    console.print(f"Run {report.run}", soft_wrap=True)
    console.print(_summary(report), "", shares, *[""] * bool(report.notes), *report.notes, sep="\n")


def exit_for(report: "Report", require_guarantee: bool = False) -> None:
    """A run of format 1 that guarantees nothing exits with 0, as it always has."""
    failing = {"some", "none"} if require_guarantee else {"none"} if report.format > 1 else set()
    if report.status != "complete" or report.guaranteed in failing:
        raise typer.Exit(shell.EXIT_INCOMPLETE)


def _summary(report: "Report") -> str:
    state = report.status.capitalize()
    if report.status == "complete" and report.guaranteed != "all":
        state = "Ended"  # "Complete" would read as a success.
    work, how = counted(report.samples, "sample"), f"{report.protocol}, rule {report.rule}"
    if report.evaluations is not None:
        work, how = f"{counted(report.evaluations, 'coalition')} valued, drawn", report.estimator
    pot = (
        ""
        if report.pot is None
        else f" Pot: {amount(report.pot)} {report.currency or ''}".rstrip() + "."
    )
    return (
        f"{state}: {work} in {counted(report.rounds, 'round')} ({how}), "
        f"{counted(report.violations, 'violation')}. Total {report.sense}: "
        f"{number(report.total)}.{pot}"
    )


def _columns(report: "Report") -> dict[str, list[str]]:
    """Only those that have something to say."""
    players, left_out = report.players, report.guaranteed == "some"
    names = [
        p.name + " (not covered)" * (left_out and p.name not in report.covered) for p in players
    ]
    conduct = {"Withheld": [p.withheld for p in players], "Absent": [p.absent for p in players]}
    return (
        {"Player": names}
        | figure_columns(report)
        | {
            name: [f"{count:,}" if count else "-" for count in counts]
            for name, counts in conduct.items()
            if any(counts)
        }
    )
