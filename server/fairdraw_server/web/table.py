"""The statement's table: every player's figures and bar, and their sums."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Decimal, localcontext

from fairdraw_common.display.columns import figure_columns, payout_heading, reason_columns, share
from fairdraw_common.results.explanation import why_nothing
from fairdraw_common.results.numbers import amount
from fairdraw_common.results.report import PlayerReport, Report

_IN_UNITS = ("Share", "Exact")
_WIDTHS = {"narrow": 30, "medium": 46, "wide": 75}
"""The characters in a row's figures, for each width that the style sheet knows."""


@dataclass(frozen=True)
class PlayerRow:
    """One player. Bar, interval and exact value are in hundredths of the scale."""

    player: PlayerReport
    cells: Sequence[str]
    bar: Sequence[float]
    interval: Sequence[float] | None
    exact: float | None
    reasons: Sequence[str]
    """The cells under `reason_headings`."""

    @property
    def idle(self) -> bool:
        """Whether the player has nothing to explain: it brought nothing, and adds nothing."""
        player = self.player
        return not player.brought and player.share == player.alone == player.last == 0


@dataclass(frozen=True)
class PayoutTable:
    """Every player's row: the hardest hit, then those without a guarantee, then by size."""

    headings: Sequence[str]
    rows: Sequence[PlayerRow]
    sums: Sequence[str]
    hardest_hit: str | None
    """A sentence on it, if anyone withheld and the exact values are known."""
    width: str
    reason_headings: Sequence[str]
    unpaid: Mapping[str, Sequence[str]]
    """Those whose amount is 0, by the reason."""


def table_of(report: Report) -> PayoutTable:
    """Lays out a report's figures."""
    players, places = report.players, _places(report)
    columns = figure_columns(report, places)
    if payout_heading(report) in columns:
        columns = dict(sorted(columns.items(), key=lambda column: column[0] in _IN_UNITS))
        if float(report.pot or 0) == report.total and all((p.share or 0) >= 0 for p in players):
            del columns["Share"]  # It is the payout, before rounding.
    sums = dict.fromkeys(_IN_UNITS, share(report.total, places))
    with localcontext(prec=MAX_PREC):
        sums[payout_heading(report)] = amount(
            sum((p.payout for p in players if p.payout), Decimal(0))
        )
    place, covered, hit = _scale(players), set(report.covered), hardest_hit(report)
    reasons = reason_columns(report, places)
    rows = [
        PlayerRow(
            player,
            [cells[at] for cells in columns.values()],
            bar=sorted(map(place, (0, player.share or 0))),
            interval=player.interval and [place(end) for end in player.interval],
            exact=None if player.exact is None else place(player.exact),
            reasons=[cells[at] for cells in reasons.values()],
        )
        for at, player in enumerate(players)
    ]
    rows.sort(key=lambda r: (r.player is not hit, r.player.name in covered, -(r.player.share or 0)))
    characters = sum(max(map(len, [name, sums.get(name, ""), *columns[name]])) for name in columns)
    unpaid: dict[str, list[str]] = {}
    for player in players:
        if reason := why_nothing(player, report):
            unpaid.setdefault(reason, []).append(player.name)
    return PayoutTable(
        headings=list(columns),
        rows=rows,
        sums=[sums.get(name, "") for name in columns],
        hardest_hit=_describe(hit, places) if hit else None,
        width=next((name for name, most in _WIDTHS.items() if characters <= most), "too-wide"),
        reason_headings=list(reasons),
        unpaid=unpaid,
    )


def _places(report: Report) -> int | None:
    """The decimals of every figure in the game's units. None if they need exponents."""
    largest = max(abs(value or 0) for p in report.players for value in (p.share, p.exact)) or 1
    ends = [abs(end) for p in report.players for end in (*(p.interval or ()), p.margin or 0)]
    if largest < 1e-5 or max(largest, *ends) >= 1e15:
        return None
    return max(2, 4 - math.floor(math.log10(largest)))


def _scale(players: Sequence[PlayerReport]) -> Callable[[float], float]:
    """Maps a value to hundredths of a scale that has zero on it. Intervals may run off it."""
    values = [0, *(value or 0 for p in players for value in (p.share, p.exact))]
    ends = [0, *(end for p in players for end in p.interval or ())]
    room = (max(values) - min(values)) / 4
    low = max(min(values + ends), min(values) - room)
    width = min(max(values + ends), max(values) + room) - low or 1
    return lambda value: round(min(max(100 * (value - low) / width, 0), 100), 2)


def hardest_hit(report: Report) -> PlayerReport | None:
    """Of those who never withheld, the furthest on the wrong side of exact, if anyone withheld."""
    sign = 1 if report.sense == "gain" else -1
    losses = [
        (sign * (player.exact - player.share), player)
        for player in report.players
        if player.exact is not None and player.share is not None and not player.withheld
    ]
    loss, player = max(losses, key=lambda pair: pair[0], default=(0, None))
    return player if report.violations and loss > 0 else None


def _describe(player: PlayerReport, places: int | None) -> str:
    return (
        f"Of those who never withheld, {player.name} fared worst: its share is "
        f"{share(player.share, places)}, and its exact value is {share(player.exact, places)}."
    )
