"""A report's shares as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from decimal import Decimal

from fairdraw_common.results.report import PlayerReport, Report

_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def shares_csv(report: Report) -> bytes:
    """The file, with a row for each player. Releases add columns only at its end."""
    rows = [share_row(report, player) for player in report.players]
    return as_csv([rows[0].keys(), *(row.values() for row in rows)])


def share_row(report: Report, player: PlayerReport) -> dict[str, object]:
    """One player's cells, by heading."""
    pays, verdict = player.payout is not None, report.verdict
    row: dict[str, object] = {
        "player": player.name,
        "share": player.share,
        **({"payout": player.payout} if pays else {}),
        "epsilon": player.epsilon,
        "covered": "yes" if player.name in report.covered else "no",
        "withheld": player.withheld,
        "absent": player.absent,
        "guaranteed": report.guaranteed,
        "verdict": verdict.headline if verdict else None,
        "margin": player.margin,
    }
    if pays:
        low, high = player.payout_interval or (None, None)
        row |= {"payout_margin": player.payout_margin, "payout_low": low, "payout_high": high}
    # The long sentences stand once, in the first row.
    leads = verdict is not None and player is report.players[0]
    row["why"] = " ".join(report.reasons) if leads else None
    row |= {"run": report.run, "label": report.label, "currency": report.currency}
    if report.total_luck is not None:
        row["luck"] = player.luck
    return row


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """Writes rows as CSV, with a byte-order mark, without which Excel misreads Malmö.

    Give amounts as numbers or `Decimal`s. Text is never taken for a formula.
    """
    text = io.StringIO()
    # Quoting all text keeps a semicolon or tab in it from starting a cell of its own.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


class _Plain(Decimal):
    """An amount that is written without an exponent, even if it is a zero with eight places."""

    def __str__(self) -> str:
        return f"{Decimal(self):f}"


def _cell(content: object) -> object:
    if isinstance(content, str) and content.lstrip().startswith(_STARTS_A_FORMULA):
        return "'" + content
    return _Plain(content) if isinstance(content, Decimal) else content
