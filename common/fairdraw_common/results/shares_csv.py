"""A report's shares as CSV that is safe to open in a spreadsheet."""

import csv
import io

from fairdraw_common.results.report import Report

_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def shares_csv(report: Report) -> bytes:
    """With a byte-order mark, without which Excel misreads names such as Malmö."""
    pays = any(player.payout is not None for player in report.players)
    text = io.StringIO()
    # Quoting every name keeps a semicolon or tab in it from starting a cell of its own.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(
        ["player", "share", *["payout"] * pays, "epsilon", "covered", "withheld", "absent"]
    )
    for player in report.players:
        covered = "yes" if player.name in report.guarantee.covers else "no"
        money = [player.payout] * pays
        name = _as_text(player.name)
        writer.writerow(
            [name, player.share, *money, player.epsilon, covered, player.withheld, player.absent]
        )
    return text.getvalue().encode("utf-8-sig")


def _as_text(name: str) -> str:
    return "'" + name if name.lstrip().startswith(_STARTS_A_FORMULA) else name
