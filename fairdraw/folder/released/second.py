"""The statement of the second release, word for word. Never change what this gives."""

import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from fairdraw_common.names import listed
from fairdraw_common.results.build_report import with_luck_of
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.numbers import amount
from fairdraw_common.results.report import Report, Tone, Verdict
from fairdraw_common.results.signatures import signatures_on
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.verifier import OwnResult
from fairdraw_server.web.report import render

_STYLE_DIGEST = "eb12b98ed286a66b5381455bdd85c64b8fd4248cb8715de68dcb48a7d2d75c98"
_STYLE = re.compile(r"<style>(.*?)@page \{ @bottom-left", re.DOTALL)
_AGAIN = "Agree on a new run"
_LATER_FIELDS: Any = {
    **dict.fromkeys(("measured", "verify_with", "total_luck"), True),
    "verdict": {"draw", "tone"},
    "players": {"__all__": {"brought", "alone", "last", "luck", "why"}},
}


def reworded(result: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    """The result with that release's verdict, and its sentences about these receipts."""
    report, terms = with_luck_of(result.report, None), result.terms
    signatures = None
    if receipts:
        signatures = signatures_on(report, terms, result.values, receipts, uncovered_apart=False)
    verdict = _verdict(report, terms.parameters, bool(signatures and signatures.disagreed))
    changes = {"verdict": verdict, "signatures": signatures}
    return replace(result, report=report.model_copy(update=changes))


def report_json(report: Report) -> dict[str, Any]:
    """The content of report.json, for a reworded report."""
    return report.model_dump(mode="json", exclude=_LATER_FIELDS)


def page(result: OwnResult, saved: str, date: str) -> str:
    """report.html, for a reworded result. The style sheet is taken from `saved`, if genuine."""
    style = found[1] if (found := _STYLE.search(saved)) else ""
    if hashlib.sha256(style.encode()).hexdigest() != _STYLE_DIGEST:
        style = "/* The second release's style sheet, unchanged. */"
    return render(Path(__file__).with_name("second_page"), result, style, date)


def _verdict(report: Report, parameters: Parameters, disputed: bool) -> Verdict:
    warnings = tuple(_warnings(report, parameters))
    tone: Tone
    if report.guaranteed == "all":
        headline, advice = _when_all_are_covered(report)
        pay, cause = report.status == "complete", None
        reserved = warnings or disputed or report.guarantee.kind in ("expected", "none")
        tone = "good" if pay and not reserved else "warn"
    else:
        pay, tone, headline = False, "bad", "No guarantee"
        if report.covered:
            headline = f"Guaranteed for only {len(report.covered)} of {len(report.players)} players"
        headline += ": do not pay on these figures."
        cause, advice = _shortfall(report, parameters)
    return Verdict(
        pay=pay, headline=headline, cause=cause, advice=advice, warnings=warnings, tone=tone
    )


def _when_all_are_covered(report: Report) -> tuple[str, str | None]:
    everyone = "Guaranteed for the one player"
    if len(report.players) > 1:
        everyone = f"Guaranteed for all {len(report.players)} players"
    if report.basis == "attested":
        everyone += ", on the custodian's word"
    elif report.guarantee.conditional:
        everyone += ", if what was declared is true"
    if report.status != "complete":
        return (
            f"{everyone}, but less closely than agreed: pay only if all accept these margins.",
            f"{_AGAIN} with more evaluations, or with a wider margin.",
        )
    if report.guarantee.kind == "expected":
        return f"{everyone}, but only on average over runs: pay if all accept that.", None
    if report.guarantee.kind == "none":
        return f"{everyone}, each as far as its certificate says: pay if all accept theirs.", None
    if _wide_margin(report):
        return f"{everyone}, but with a wide margin: pay if all accept it.", None
    return f"{everyone}: you can pay on these figures.", None


def _shortfall(report: Report, parameters: Parameters) -> tuple[str | None, str]:
    left_out = [player for player in report.players if player.name not in report.covered]
    absent = [player.name for player in left_out if player.absent]
    struck = [player.name for player in left_out if player.withheld]
    if report.grounds.cut_short:
        return None, f"Ask the ledger's operator why it was ended. {_AGAIN} only if all accept why."
    if report.guarantee.withdrawn:
        return None, f"{_AGAIN}, and declare a bound that holds."
    if report.violated_samples:
        withholders = [player.name for player in report.players if player.withheld]
        return (
            f"{listed(withholders)} withheld openings ({report.violations:,} in all).",
            f"{_AGAIN} under the protocol seeded, which withholding cannot spoil.",
        )
    if struck and report.protocol == "seeded":
        also = f" {listed(absent)} missed a commitment." if absent else ""
        return (
            f"{listed(struck)} withheld an opening, and so had no part in the seed.{also}",
            f"Pay only if those left out accept the figures as they are. If not, {_AGAIN.lower()}: "
            "but each new run gives a cheater another try.",
        )
    if absent:
        return (
            f"{listed(absent)} missed commitments, by being away, slow, or shut out by the ledger.",
            f"Pay only if they accept the figures as they are. If not, {_AGAIN.lower()} in which "
            "they take part.",
        )
    more = "evaluations" if parameters.evaluations else "samples"
    return f"The run had too few {more}.", f"{_AGAIN} with more {more}."


def _wide_margin(report: Report) -> str | None:
    margins = {p.payout_margin: p.name for p in report.players if p.payout_margin is not None}
    if not margins or report.pot is None:
        return None
    widest = max(margins)
    percent = math.ceil(100 * Fraction(widest) * len(report.players) / Fraction(report.pot))
    size = f"{amount(widest, report.currency)}, which is {percent:,}% of the mean payout"
    return f"The margin of {margins[widest]} is {size}." if percent > 10 else None


def _warnings(report: Report, parameters: Parameters) -> Iterator[str]:
    if report.pot is None or report.players[0].payout is None:
        return
    if wide := _wide_margin(report):
        yield wide
    if report.total < 0:
        yield (
            "The shares sum to less than 0, so splitting the pot by them turns each sign around: "
            "whoever does the most harm gets the most. No margin holds for these amounts."
        )
    negative = {p.name: p.payout for p in report.players if p.payout is not None and p.payout < 0}
    if negative:
        others = in_coins(parameters, Fraction(report.pot) - sum(map(Fraction, negative.values())))
        must, then = ("pay in", "get") if report.sense == "gain" else ("be paid", "pay")
        yield (
            f"{listed(list(negative))} must {must}, so the others {then} "
            f"{amount(others, report.currency)}, which is more than the pot of "
            f"{amount(report.pot, report.currency)}."
        )
    if parameters.negative and report.estimator == "orders":
        yield (
            "Negative shares count as 0, so each payout hangs on all the shares. Orders bound only "
            "one share at a time: the certificates hold for shares, and no margin in money does."
        )
