"""A report's shares as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable
from decimal import Decimal

from fairdraw_common.results.report import Report

_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def shares_csv(report: Report) -> bytes:
    pays = any(player.payout is not None for player in report.players)
    rows: list[list[object]] = [
        ["player", "share", *["payout"] * pays, "epsilon", "covered", "withheld", "absent"]
    ]
    for player in report.players:
        covered = "yes" if player.name in report.guarantee.covers else "no"
        money = [player.payout] * pays
        rows.append(
            [
                player.name,
                player.share,
                *money,
                player.epsilon,
                covered,
                player.withheld,
                player.absent,
            ]
        )
    return as_csv(rows)


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, without which Excel misreads names such as Malmö.

    Give amounts as numbers or `Decimal`s. Text is never taken for a formula.
    """
    text = io.StringIO()
    # Quoting all text keeps a semicolon or tab in it from starting a cell of its own.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


class _Plain(Decimal):
    """Never written with an exponent, as a `Decimal` zero with eight places would be."""

    def __str__(self) -> str:
        return f"{Decimal(self):f}"


def _cell(content: object) -> object:
    if isinstance(content, str) and content.lstrip().startswith(_STARTS_A_FORMULA):
        return "'" + content
    return _Plain(content) if isinstance(content, Decimal) else content
