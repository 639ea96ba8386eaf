"""Reports and terms, for people."""

import math
from typing import TYPE_CHECKING

import typer

from fairdraw.cli import shell

if TYPE_CHECKING:
    from rich.console import JustifyMethod
    from rich.table import Table

    from fairdraw_common.games.game import Game
    from fairdraw_common.results.report import PlayerReport, Report
    from fairdraw_common.terms.terms import Terms


def table(*headings: str, text_columns: int = 1) -> "Table":
    """Text on the left, numbers on the right. Nothing is cut short to fit the window."""
    from rich.table import Table

    result = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        side: JustifyMethod = "left" if column < text_columns else "right"
        result.add_column(heading, justify=side, overflow="fold")
    return result


def show_report(report: "Report", *, as_json: bool) -> None:
    if as_json:
        shell.print_json(report.model_dump(mode="json"))
        return
    columns = _columns(report)
    shares = table(*columns)
    for row in zip(*columns.values(), strict=True):
        shares.add_row(*row)
    console = shell.console()
    console.print(f"Run {report.run}", soft_wrap=True)
    console.print(
        f"{report.status.capitalize()}: {counted(report.samples, 'sample')} in "
        f"{counted(report.rounds, 'round')} ({report.protocol}, rule {report.rule}), "
        f"{counted(report.violations, 'violation')}. Total {report.sense}: {number(report.total)}."
    )
    console.print("", shares, "", report.guarantee.statement, *report.notes, sep="\n")


def exit_if_incomplete(report: "Report") -> None:
    if report.status != "complete":
        raise typer.Exit(shell.EXIT_INCOMPLETE)


def show_terms(terms: "Terms", game: "Game", you: str | None = None) -> None:
    """On standard error: these come before a result."""
    parameters = terms.parameters
    stated = {
        name.removesuffix("_ms").replace("_", " "): (
            f"{value / 1000:g} s" if name.endswith("_ms") else str(value)
        )
        for name, value in parameters.model_dump(mode="json").items()
        if value is not None
    }
    exact = dict(zip(game.players, game.shapley or (), strict=False))
    roster = table("Player", "Public key", *["Shapley value"] * bool(exact), text_columns=2)
    for member in terms.roster:
        fair_share = [number(float(exact[member.name]))] if exact else []
        roster.add_row(member.name + " (you)" * (member.name == you), member.key, *fair_share)
    console = shell.console(stderr=True)
    console.print(f"Run {terms.run.hex()}", soft_wrap=True)
    console.print(
        f"Game: {game.document()['kind']}, a {game.sense} of {number(float(game.total))} in all, "
        f"digest {terms.game}"
    )
    console.print("Terms: " + ", ".join(f"{name} {value}" for name, value in stated.items()))
    console.print("", roster, "", sep="\n")


def certificate(player: "PlayerReport", report: "Report") -> str:
    """Rounded so as to promise no more than the bound does."""
    if player.epsilon is None:
        return "none"
    gain = report.sense == "gain"
    if player.margin is not None:
        step = 10.0 ** (math.floor(math.log10(player.margin or 1)) - 2)
        margin = number(math.ceil(player.margin / step) * step)
        return f"≥ fair share − {margin}" if gain else f"≤ fair share + {margin}"
    loss = math.ceil(1000 * player.epsilon) / 10
    return f"≥ {100 - loss:.1f}% of fair share" if gain else f"≤ {100 + loss:.1f}% of fair share"


def number(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.2f}".removesuffix(".00") if 1000 <= abs(value) < 1e15 else f"{value:.6g}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _columns(report: "Report") -> dict[str, list[str]]:
    """Only those that have something to say."""
    players, covers = report.players, report.guarantee.covers
    columns = {
        "Player": [
            p.name + " (not covered)" * bool(covers and p.name not in covers) for p in players
        ],
        "Share": [number(p.share) for p in players],
        "Exact": [number(p.exact) for p in players],
        "Payout": ["-" if p.payout is None else f"{p.payout:,f}" for p in players],
        "Certificate": [certificate(p, report) for p in players],
        "Fair share is within": [
            " to ".join(map(number, p.interval or ())) or "-" for p in players
        ],
        "Withheld": [f"{p.withheld:,}" if p.withheld else "-" for p in players],
        "Absent": [f"{p.absent:,}" if p.absent else "-" for p in players],
    }
    return {
        name: cells for name, cells in columns.items() if name == "Player" or set(cells) != {"-"}
    }
