"""Says whether to pay on a report's figures, in which colour, why not, and what to do next.

    Tone   When
    bad    Somebody has no guarantee, or there is nothing to pay on.
    warn   All are guaranteed, but something is to be accepted, checked or read first.
    good   All are guaranteed, with no reservation and no warning.

Each piece of advice names a command, and following it leads to "you can pay".
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from fractions import Fraction

from fairdraw_common.limits import SAFE_GRINDING_BITS
from fairdraw_common.names import listed
from fairdraw_common.results.estimators import estimator_named
from fairdraw_common.results.explanation import WHY_LEFT_OUT, is_paid
from fairdraw_common.results.money import in_coins
from fairdraw_common.results.numbers import amount, number
from fairdraw_common.results.report import Grounds, PlayerReport, Report, Tone, Verdict
from fairdraw_common.sampling.bounds import to_decimal
from fairdraw_common.sampling.protocols import protocol_named

WIDE_MARGIN = Fraction(1, 10)
"""A margin is wide if it is above this part of the mean payout, and above `USUAL_MARGIN`."""
USUAL_MARGIN = Fraction(1, 100)
"""A margin of this part of the pot is never wide, however many players share it."""
_MANY_PLAYERS = 50
_UNSPOILABLE = "binding"


@dataclass(frozen=True)
class _Ruling:
    """A verdict before its warnings are counted."""

    headline: str
    tone: Tone
    pay: bool = False
    cause: str | None = None
    advice: str | None = None


def verdict_on(report: Report, grounds: Grounds) -> Verdict:
    """The verdict on a report. This is the one rule for its colour."""
    ruling = _nothing_to_pay(report, grounds) or _shortfall(report, grounds)
    ruling = ruling or _when_all_are_covered(report, grounds)
    warnings = (
        *_about_parties(report, grounds),
        *_about_data(report, grounds),
        *_about_money(report, grounds),
    )
    return Verdict(
        pay=ruling.pay,
        headline=ruling.headline,
        cause=ruling.cause,
        advice=ruling.advice,
        warnings=warnings,
        draw=_draw(report, grounds),
        tone="warn" if warnings and ruling.tone == "good" else ruling.tone,
    )


def widest_to_pay(players: int) -> Fraction:
    """The widest margin that is not wide, as a part of the pot or else of the total."""
    return max(WIDE_MARGIN / players, USUAL_MARGIN)


def wide_margin_warning(
    margin: Decimal, pot: Decimal, players: int, currency: str | None
) -> str | None:
    """Describes a run's widest margin, foreseen or known, if that is wide."""
    part = Fraction(margin) / Fraction(pot)
    if part <= widest_to_pay(players):
        return None
    percent = math.ceil(100 * part * players)
    return f"{amount(margin, currency)}, which is {percent:,}% of the mean payout"


# Rulings


def _nothing_to_pay(report: Report, grounds: Grounds) -> _Ruling | None:
    """The ruling on shares whose sum gives nothing to split a pot by."""
    if not report.in_game:
        nobody = "Nothing to pay on: nobody opened any predictions."
        return _Ruling(nobody, "bad", advice=_new_run(report, grounds))
    drawn = any(player.share is not None for player in report.players)
    if report.total > 0 or not drawn or not (report.pot or report.outcomes):
        return None
    why = f"the shares sum to {number(report.total)}"
    if report.outcomes:
        why = "together, the predictions are no better than the baseline"
    return _Ruling(f"Nothing to pay on: {why}.", "bad")


def _shortfall(report: Report, grounds: Grounds) -> _Ruling | None:
    """The ruling on a run that does not guarantee everyone."""
    if report.guaranteed == "all":
        return None
    headline = f"{_who_is_covered(report)}: do not pay on these figures."
    advice = _new_run(report, grounds)
    if grounds.cut_short:
        ask = "Ask the ledger's operator why it was ended, and go on only if all accept why."
        return _Ruling(headline, "bad", advice=f"{ask} {advice}")
    if report.guarantee.withdrawn:
        return _Ruling(headline, "bad", advice=advice)
    if any(player.withheld or player.absent for player in report.players):
        advice += " Agree to it once only: each new run gives a cheater another try."
    return _Ruling(headline, "bad", cause=_cause(report, grounds), advice=advice)


def _who_is_covered(report: Report) -> str:
    """Counts those who followed the protocol apart from those who withheld."""
    covered, players = set(report.covered), report.in_game
    if not covered:
        return "No guarantee"
    followed = {player.name for player in players if not player.withheld}
    if covered <= followed:
        return f"Guaranteed for only {len(covered)} of {len(players)} players"
    withholders = f"{len(covered - followed)} of the {len(players) - len(followed)} who withheld"
    if not followed:
        return f"Nobody followed the protocol, and only {withholders} are guaranteed"
    who = "the one player" if len(followed) == 1 else f"the {len(followed)} players"
    if not covered & followed:
        return f"No guarantee for {who} who followed the protocol"
    if followed <= covered:
        return f"Guaranteed for {who} who followed the protocol, but only for {withholders}"
    return f"Guaranteed for only {len(covered & followed)} of {who} who followed the protocol"


def _cause(report: Report, grounds: Grounds) -> str:
    """The likeliest cause of a shortfall that the guarantee's own statement does not give."""
    covered = set(report.covered)
    uncovered = [player for player in report.players if player.name not in covered]
    withholders = [player.name for player in report.players if player.withheld]
    absent = [player.name for player in uncovered if player.absent]
    if report.violated_samples:
        cause = f"{listed(withholders)} withheld openings ({report.violations:,} in all)."
        if victims := [player.name for player in uncovered if not player.withheld]:
            cause += f" That leaves no guarantee for {listed(victims)}, who never withheld."
        return cause
    struck = [player.name for player in uncovered if player.withheld]
    if struck and protocol_named(grounds.parameters.protocol).samples_are_untouched:
        also = f" {listed(absent)} missed a commitment." if absent else ""
        return f"{listed(struck)} committed but did not open, and so had no part in the draw.{also}"
    if absent:
        return (
            f"{listed(absent)} missed commitments, by being away, slow, or shut out by the ledger."
        )
    return f"The run had too few {estimator_named(report.estimator).work_name}."


def _when_all_are_covered(report: Report, grounds: Grounds) -> _Ruling:
    """The ruling on a run that guarantees everyone. The gravest reservation leads."""
    everyone, again = _everyone(report), _new_run(report, grounds)
    if unsettled := _values_in_doubt(report, grounds, everyone):
        return unsettled
    if report.status != "complete":
        but = "but less closely than agreed: pay only if all accept these margins."
        return _Ruling(f"{everyone}, {but}", "warn", advice=again)
    wide, otherwise = _is_wide(report), f"If not all accept: {again[0].lower()}{again[1:]}"
    if wide and not _margin_was_agreed(report, grounds):
        but = "but only to a wide margin that nobody asked for: do not pay unless all accept it."
        return _Ruling(f"{everyone}, {but}", "warn", advice=otherwise)
    bits = grounds.parameters.grinding_bits or SAFE_GRINDING_BITS
    if grounds.clean is False and report.guarantee.margin and bits < SAFE_GRINDING_BITS:
        but = f"but only if nobody computed 2^{bits} hashes: do not pay unless all accept that."
        return _Ruling(f"{everyone}, {but}", "warn", advice=otherwise)
    if report.guarantee.kind == "expected":
        but = "but only on average over runs: pay if all accept that."
    elif report.guarantee.kind == "none":
        but = "each as far as its certificate says: pay if all accept theirs."
    elif wide and report.pot and grounds.parameters.within is None:
        but = "but with a wide margin: pay if all accept it."
    else:
        disagreed = report.signatures and report.signatures.disagreed
        doubts = disagreed or any(_about_data(report, grounds))
        first = ", but read the warnings first" if doubts else ""
        return _Ruling(f"{everyone}: you can pay on these figures{first}.", "good", pay=True)
    return _Ruling(f"{everyone}, {but}", "warn", pay=True, advice=otherwise)


def _everyone(report: Report) -> str:
    """The start of a headline: who is guaranteed, and on what condition."""
    players = len(report.in_game)
    who = "the one player" if players == 1 else f"all {players} players"
    if players < len(report.players):
        who += " who opened"
    if report.basis == "attested":
        who += ", on the custodian's word"
    elif report.basis == "claimed":
        who += ", if the published values are true"
    elif report.outcomes == "stated":
        who += ", on the referee's word"
    elif report.guarantee.conditional:
        who += ", if what was declared is true"
    return f"Guaranteed for {who}"


def _values_in_doubt(report: Report, grounds: Grounds, everyone: str) -> _Ruling | None:
    """The ruling on values or outcomes that nobody answers for, or that a party disputes."""
    if report.basis == "claimed":
        return _Ruling(
            f"{everyone}: do not pay until they are all checked.",
            "warn",
            cause="Only some values were recomputed, and one false value can move any payout.",
            advice="Run the same `fairdraw verify` without --spot-check.",
        )
    if report.outcomes == "own":
        return _Ruling(
            f"{everyone}, but on your own outcomes: do not pay unless all accept those.",
            "warn",
            cause=f"The referee, {report.referee}, has stated no outcomes.",
            advice="Ask the referee to run `fairdraw attest INVITATION --key KEY --truth FILE`.",
        )
    if report.basis == "attested" and report.signatures and report.signatures.disputing:
        return _Ruling(
            "Disputed: do not pay until the custodian's values are checked.",
            "warn",
            cause=(
                f"{listed(report.signatures.disputing)} signed that the values of the custodian, "
                f"{report.custodian}, are false. Only the data can show who is right."
            ),
            advice=(
                f"Have someone who holds the data run `fairdraw verify FOLDER {grounds.own_copy}`. "
                "It either convicts the custodian, or ends the dispute."
            ),
        )
    return None


# Margins


def _is_wide(report: Report) -> bool:
    """Whether any margin is wide: in money, or without a pot, as a part of the total."""
    if report.pot:
        return _wide_margin(report) is not None
    losses = [p.margin or (p.epsilon or 0) * abs(p.share or 0) for p in report.players]
    return max(losses) > widest_to_pay(len(report.in_game)) * abs(report.total) > 0


def _margin_was_agreed(report: Report, grounds: Grounds) -> bool:
    """Whether the terms asked for the margin, and did not only fix the amount of work.

    An ε of the range is not taken for consent to a margin above the mean payout.
    """
    if estimator_named(report.estimator).two_sided:
        return grounds.parameters.within is not None
    if report.guarantee.kind == "additive" and report.pot:
        widest = max(player.payout_margin or 0 for player in report.players)
        return widest * len(report.in_game) <= report.pot
    return report.guarantee.kind != "none"


def _wide_margin(report: Report) -> str | None:
    margins = {p.payout_margin: p.name for p in report.players if p.payout_margin is not None}
    if not margins or report.pot is None:
        return None
    widest = max(margins)
    size = wide_margin_warning(widest, report.pot, len(report.in_game), report.currency)
    return size and f"The margin of {margins[widest]} is {size}."


# The way out


def _new_run(report: Report, grounds: Grounds) -> str:
    """The advice to run again, under the protocol that no cheater can spoil."""
    parameters, within = grounds.parameters, _advised_margin(report, grounds)
    if report.referee:
        return (
            f"Agree on a new run, by the same `fairdraw create` or `fairdraw run` with --within "
            f"{within} and no --evaluations. If any prediction was opened, it needs new questions."
        )
    flags, more = f"--protocol {_UNSPOILABLE} --within {within}", ""
    if not grounds.bounded:
        flags += " --worth LO:HI"
        more = " LO and HI must enclose the value of every coalition."
    if len(report.players) > _MANY_PLAYERS:
        more += " Try `fairdraw plan` with them first: so many players may need a wider margin."
    if parameters.pot:
        flags += f" --pot {parameters.pot}"
    if parameters.negative:
        flags += f" --negative {parameters.negative}"
    return (
        f"Agree on a new run that no cheater can spoil: `fairdraw run GAME {flags}`, or the same "
        f"with `fairdraw create`. GAME stands for the game and any options that read it.{more}"
    )


def _advised_margin(report: Report, grounds: Grounds) -> str:
    """A value for `within`: the agreed one if it can be reached, or else the widest to pay on."""
    parameters = grounds.parameters
    within = parameters.within
    affordable = protocol_named(_UNSPOILABLE).default_evaluations
    if report.status != "complete" and (parameters.evaluations or 0) >= affordable:
        # A draw that is not clean has margins up to three times as wide for the same work.
        within = 4 * max(_margin_of(player) for player in report.players) or within
    if within is None:
        whole = Fraction(report.pot or repr(abs(report.total) or 1))
        within = Fraction(to_decimal(whole * widest_to_pay(len(report.players)), 3, ROUND_FLOOR))
    if parameters.coin:
        # Rounding a payout takes up one coin of the margin.
        return f"{in_coins(parameters, max(within, 2 * parameters.coin), up=False):f}"
    return f"{to_decimal(within, 12, ROUND_FLOOR).normalize():f}"


def _margin_of(player: PlayerReport) -> Fraction:
    return Fraction(player.payout_margin or player.margin or 0)


# What else the reader must know


def _draw(report: Report, grounds: Grounds) -> str | None:
    """Which kind of draw it was, and who made it so."""
    if grounds.clean is None or not report.covered:
        return None
    if grounds.clean:
        return "The draw was clean: everyone in the game opened, so nobody could choose the seed."
    withheld = [player.name for player in report.players if player.withheld]
    absent = [player.name for player in report.in_game if player.absent]
    causes = [f"{listed(withheld)} committed but gave no valid opening"] if withheld else []
    causes += [f"{listed(absent)} gave no commitment"] if absent else []
    unclean = f"The draw was not clean: {', and '.join(causes)}."
    hashes = f"2^{grounds.parameters.grinding_bits} hashes"
    if report.guarantee.margin == 0:
        return f"{unclean} The shares are exact, so nothing rests on the limit of {hashes}."
    return (
        f"{unclean} Cheating, lateness and censorship look alike. The margins allow for it, and "
        f"hold for everyone, provided that nobody computed more than {hashes}."
    )


def _about_parties(report: Report, grounds: Grounds) -> Iterator[str]:
    """Warnings on who is not in the game, and who signed something else."""
    for why, did in WHY_LEFT_OUT.items():
        if names := [player.name for player in report.players if player.left_out == why]:
            copied = sorted({grounds.copied_from[n] for n in names if n in grounds.copied_from})
            whose = f" The original is from {listed(copied)}." if copied else ""
            nothing = "It gets nothing." if len(names) == 1 else "They get nothing."
            yield f"{listed(names, len(names))} {did}.{whose} {nothing}"
    if signatures := report.signatures:
        if others := [name for name in signatures.disagreed if name not in signatures.disputing]:
            yield f"{listed(others)} signed something else. Find out why before anyone pays."
        if signatures.disputing and report.basis == "computed":
            yield (
                f"{listed(signatures.disputing)} signed other values of the game. This report "
                "computed every value itself, and does not bear that out."
            )


def _about_data(report: Report, grounds: Grounds) -> Iterator[str]:
    """Warnings on what went into the game."""
    yield from grounds.about.warnings
    if report.total_luck and 0 < report.total <= 2 * report.total_luck:
        yield (
            f"The total, {number(report.total)}, is within twice the luck of the test, "
            f"{number(report.total_luck)}. On another test set there might be nothing to share."
        )


def _about_money(report: Report, grounds: Grounds) -> Iterator[str]:
    """Warnings on how shares became amounts."""
    if report.pot is None or not is_paid(report):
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
        rest = Fraction(report.pot) - sum(map(Fraction, negative.values()))
        others = amount(in_coins(grounds.parameters, rest), report.currency)
        must, then = ("pay in", "get") if report.sense == "gain" else ("be paid", "pay")
        yield (
            f"{listed(list(negative))} must {must}, so the others {then} {others}, which is more "
            f"than the pot of {amount(report.pot, report.currency)}."
        )
    if grounds.parameters.negative and not estimator_named(report.estimator).two_sided:
        yield (
            "Negative shares count as 0, so each payout hangs on all the shares. Orders bound only "
            "one share at a time: the certificates hold for shares, and no margin in money does."
        )
