"""Says whether to pay on a report's figures, why not, and what to do next."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from fairdraw_common.names import listed
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.report import Report, Verdict
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.sampling.protocols import protocol_named

_AGAIN = "Agree on a new run"
WIDE_MARGIN = Fraction(1, 10)
"""A margin above this part of the mean payout gets a warning."""


def verdict_on(report: Report, parameters: Parameters, *, cut_short: bool) -> Verdict:
    warnings = tuple(_warnings(report, parameters))
    if report.guaranteed == "all":
        headline, advice = _when_all_are_covered(report, wide=bool(_wide_margin(report)))
        pay, cause = report.status == "complete", None
    else:
        pay, covered = False, f"{len(report.covered)} of {len(report.players)} players"
        headline = (
            "No guarantee" if report.guaranteed == "none" else f"Guaranteed for only {covered}"
        )
        headline += ": do not pay on these figures."
        cause, advice = _shortfall(report, parameters, cut_short)
    return Verdict(pay=pay, headline=headline, cause=cause, advice=advice, warnings=warnings)


def money(amount: Decimal, currency: str | None) -> str:
    return f"{amount:,f} {currency}" if currency else f"{amount:,f}"


def wide_margin_warning(
    margin: Decimal, pot: Decimal, players: int, currency: str | None
) -> str | None:
    """For the widest margin of a run, whether it is foreseen or known."""
    part = Fraction(margin) * players / Fraction(pot)
    if part <= WIDE_MARGIN:
        return None
    return f"{money(margin, currency)}, which is {math.ceil(100 * part):,}% of the mean payout"


def _when_all_are_covered(report: Report, *, wide: bool) -> tuple[str, str | None]:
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
    if wide:
        return f"{everyone}, but with a wide margin: pay if all accept it.", None
    return f"{everyone}: you can pay on these figures.", None


def _shortfall(report: Report, parameters: Parameters, cut_short: bool) -> tuple[str | None, str]:
    """The likeliest cause that the guarantee's own statement does not give, and the way out."""
    left_out = [player for player in report.players if player.name not in report.covered]
    withholders = [player.name for player in report.players if player.withheld]
    absent = [player.name for player in left_out if player.absent]
    withheld = f"{listed(withholders)} withheld openings ({report.violations:,} in all)."
    untouched = protocol_named(parameters.protocol).samples_are_untouched
    if cut_short:
        return None, f"Ask the ledger's operator why it was ended. {_AGAIN} only if all accept why."
    if report.guarantee.withdrawn:
        return None, f"{_AGAIN}, and declare a bound that holds."
    if report.violated_samples:
        return withheld, f"{_AGAIN} under the protocol seeded, which withholding cannot spoil."
    if untouched and (struck := [player.name for player in left_out if player.withheld]):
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
    size = wide_margin_warning(widest, report.pot, len(report.players), report.currency)
    return size and f"The margin of {margins[widest]} is {size}."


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
        # Fractions, since sums of decimals round to the context's precision.
        others = in_coins(parameters, Fraction(report.pot) - sum(map(Fraction, negative.values())))
        gain = report.sense == "gain"
        yield (
            f"{listed(list(negative))} must {'pay in' if gain else 'be paid'}, so the others "
            f"{'get' if gain else 'pay'} {money(others, report.currency)}, which is more than the "
            f"pot of {money(report.pot, report.currency)}."
        )
    if parameters.negative and report.estimator == "orders":
        yield (
            "Negative shares count as 0, so each payout hangs on all the shares. Orders bound only "
            "one share at a time: the certificates hold for shares, and no margin in money does."
        )
