"""A report's table in words, for the terminal and the page.

With `places`, every figure in the game's units has that many decimals. Without, each is brief.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import TYPE_CHECKING

from fairdraw_common.results.numbers import amount, bound, number, to_places

# The command line imports this before it knows that it needs a report, or NumPy.
if TYPE_CHECKING:
    from fairdraw_common.results.report import PlayerReport, Report


def payout_heading(report: "Report") -> str:
    """The heading of the amounts, with their currency."""
    heading = "Payout" if report.sense == "gain" else "To pay"
    return f"{heading} ({report.currency})" if report.currency else heading


def figure_columns(report: "Report", places: int | None = None) -> dict[str, list[str]]:
    """The shares, payouts and bounds, by heading. With a pot, the bounds are in its money."""
    players = report.players
    in_money = any(player.payout_margin is not None for player in players)
    two_sided = _is_two_sided(report)
    one_sided = "Short by at most" if report.sense == "gain" else "Over by at most"
    margin = "Margin" if two_sided else one_sided if in_money else "Certificate"
    columns = {
        "Share": [share(p.share, places) for p in players],
        "Exact": [share(p.exact, places) for p in players],
        payout_heading(report): [amount(p.payout) for p in players],
        margin: [_bound(p, report, places, in_money=in_money) for p in players],
        f"Fair {'amount' if in_money else 'share'} is within": [
            _interval(p, places) for p in players
        ],
    }
    return _without_empty(columns)


def reason_columns(report: "Report", places: int | None = None) -> dict[str, list[str]]:
    """The figures of each player's `why`, by heading."""
    from fairdraw_common.results.explanation import part_of_pot

    players = report.players
    alone, lose = "Adds alone", "Others lose without it"
    if report.sense == "cost":
        alone, lose = "Costs alone", "Others save without it"
    columns = {
        "Brought": [p.brought or "-" for p in players],
        alone: [share(p.alone, places) for p in players],
        lose: [share(p.last, places) for p in players],
        "Part of the pot": [part_of_pot(p, report) for p in players],
        "Luck of the test (estimate)": [amount(p.luck) for p in players],
    }
    return _without_empty(columns)


def two_bounds(report: "Report") -> str | None:
    """Says how a row's two bounds differ, if it has a certificate beside an interval."""
    if _is_two_sided(report) or not any(player.interval for player in report.players):
        return None
    *_, one_sided, interval = figure_columns(report)
    return (
        f'"{one_sided}" is the guarantee: the worst case on one side, whatever the samples were. '
        f'"{interval}" is a separate bound on both sides, from how much the samples varied. Either '
        "can be the tighter, and each has its own odds of failing."
    )


def _is_two_sided(report: "Report") -> bool:
    from fairdraw_common.results.estimators import estimator_named

    return estimator_named(report.estimator).two_sided


def _without_empty(columns: dict[str, list[str]]) -> dict[str, list[str]]:
    return {name: cells for name, cells in columns.items() if set(cells) != {"-"}}


def share(value: float | None, places: int | None) -> str:
    """Writes a figure in the game's units."""
    return number(value) if value is None or places is None else to_places(value, places)


def certificate(player: "PlayerReport", report: "Report", places: int | None = None) -> str:
    """Writes a player's bound, rounded so as to promise no more than it does."""
    gain = report.sense == "gain"
    if player.margin is not None:
        sign = "±" if player.epsilon is None else "≥ fair share −" if gain else "≤ fair share +"
        return f"{sign} {_outwards(player.margin, places, up=True, digits=3)}"
    if player.epsilon is None:
        return "none"
    loss = _percent(player.epsilon)
    return f"≥ {100 - loss:.1f}% of fair share" if gain else f"≤ {100 + loss:.1f}% of fair share"


def _bound(player: "PlayerReport", report: "Report", places: int | None, *, in_money: bool) -> str:
    if player.left_out:
        return "-"
    if not in_money:
        return certificate(player, report, places)
    if player.payout_margin is None:
        return "no bound"
    if player.margin is None and player.epsilon is not None:
        return f"{amount(player.payout_margin)} ({_percent(player.epsilon):.1f}%)"
    margin = amount(player.payout_margin)
    return f"± {margin}" if _is_two_sided(report) else margin


def _percent(epsilon: float) -> float:
    return math.ceil(1000 * epsilon) / 10


def _interval(player: "PlayerReport", places: int | None) -> str:
    if player.payout_interval:
        return " to ".join(map(amount, player.payout_interval))
    if player.interval is None:
        return "-"
    low, high = player.interval
    return f"{_outwards(low, places, up=False)} to {_outwards(high, places, up=True)}"


def _outwards(value: float, places: int | None, *, up: bool, digits: int = 6) -> str:
    if places is None:
        return bound(value, up=up, digits=digits)
    return to_places(value, places, ROUND_CEILING if up else ROUND_FLOOR)
