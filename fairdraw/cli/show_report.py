"""A report in the terminal: the verdict first, then the figures."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from fairdraw.cli import shell
from fairdraw.cli.display import amount, bound, counted, number, table

if TYPE_CHECKING:
    from fairdraw_common.results.report import PlayerReport, Report

RequireGuarantee = Annotated[
    bool,
    typer.Option("--require-guarantee", help="Exit with 1 unless every player is guaranteed."),
]


def show_report(report: "Report", *, as_json: bool) -> None:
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
    colour = "green" if report.verdict.pay else "yellow" if report.guaranteed == "all" else "red"
    console.print(report.verdict.headline, style=f"bold {colour}")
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


def payout_heading(report: "Report") -> str:
    heading = "Payout" if report.sense == "gain" else "To pay"
    return f"{heading} ({report.currency})" if report.currency else heading


def certificate(player: "PlayerReport", report: "Report") -> str:
    """Rounded so as to promise no more than the bound does."""
    gain = report.sense == "gain"
    if player.epsilon is None:
        return "none" if player.margin is None else f"± {bound(player.margin)}"
    if player.margin is not None:
        return f"{'≥ fair share −' if gain else '≤ fair share +'} {bound(player.margin)}"
    loss = _percent(player.epsilon)
    return f"≥ {100 - loss:.1f}% of fair share" if gain else f"≤ {100 + loss:.1f}% of fair share"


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
    """Only those that have something to say. With a pot, the bounds are in its money."""
    players, left_out = report.players, report.guaranteed == "some"
    in_money = any(player.payout_margin is not None for player in players)
    two_sided = report.evaluations is not None
    margin = (
        "Margin"
        if two_sided
        else "Short by at most"
        if report.sense == "gain"
        else "Over by at most"
    )
    columns = {
        "Player": [
            p.name + " (not covered)" * (left_out and p.name not in report.covered) for p in players
        ],
        "Share": [number(p.share) for p in players],
        "Exact": [number(p.exact) for p in players],
        payout_heading(report): [amount(p.payout) for p in players],
        margin if in_money or two_sided else "Certificate": [
            _money_margin(p, two_sided) if in_money else certificate(p, report) for p in players
        ],
        f"Fair {'amount' if in_money else 'share'} is within": [_interval(p) for p in players],
        "Withheld": [f"{p.withheld:,}" if p.withheld else "-" for p in players],
        "Absent": [f"{p.absent:,}" if p.absent else "-" for p in players],
    }
    return {
        name: cells for name, cells in columns.items() if name == "Player" or set(cells) != {"-"}
    }


def _money_margin(player: "PlayerReport", two_sided: bool) -> str:
    if player.payout_margin is None:
        return "no bound"
    if player.margin is None and player.epsilon is not None:
        return f"{amount(player.payout_margin)} ({_percent(player.epsilon):.1f}%)"
    return "± " * two_sided + amount(player.payout_margin)


def _percent(epsilon: float) -> float:
    return math.ceil(1000 * epsilon) / 10


def _interval(player: "PlayerReport") -> str:
    if player.payout_interval:
        return " to ".join(map(amount, player.payout_interval))
    if player.interval is None:
        return "-"
    low, high = player.interval
    return f"{bound(low, up=False, digits=6)} to {bound(high, digits=6)}"
