"""What a run measured, and why each player gets its amount.

The terminal, report.html, the evaluator's page and the party's page all show these sentences.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from fairdraw_common.results.money import in_coins
from fairdraw_common.results.numbers import amount, number
from fairdraw_common.results.report import Fact, Grounds, PlayerReport, Report

WHY_LEFT_OUT = {
    "absent": "did not commit before the close, or the ledger did not take the commitment",
    "withheld": "committed, but did not open in time, or the ledger did not take the opening",
    "mismatched": "opened other predictions than were sealed, or something else in their place",
    "malformed": "opened predictions that are not allowed, such as NaN or infinity",
    "copied": "posted a copy of another party's commitment, and could not open it",
}
"""What a party did whose sealed predictions are not in the game. Each suits one name or several."""

_OUTCOMES = {
    "sealed": "Sealed in the terms by {referee}, the referee, before any prediction was opened",
    "stated": "Stated by {referee}, the referee, after the predictions were open",
    "checked": "Stated by {referee}, the referee, and the same as this verifier's own",
    "own": "This verifier's own, since {referee}, the referee, has stated none",
}
_LUCK = (
    "How far each {figure} would typically move on another test set of the same size: a standard "
    "deviation over redrawn tests. It is an estimate, and no part of the margin or of a receipt. "
    "The total would move by about {total}."
)


def what_was_measured(report: Report, grounds: Grounds) -> tuple[Fact, ...]:
    """The game in words, and the rules by which a reader can redo the sums."""
    facts = {"Game": grounds.about.sentence, **grounds.about.facts}
    if report.outcomes:
        facts["Outcomes"] = _OUTCOMES[report.outcomes].format(referee=report.referee)
    beyond = f", beyond the {number(report.baseline)} of nobody" if report.baseline else ""
    facts["Shares"] = (
        "A share estimates what a player adds to those before it, averaged over all orders of the "
        f"players (its Shapley value). The shares sum to {number(report.total)}, which is the "
        f"{report.sense} of all together{beyond}."
    )
    if is_paid(report):
        facts["Money"] = _rule_of_payment(report, grounds)
    if report.total_luck is not None:
        figure = "payout" if report.pot else "share"
        facts["Luck of the test"] = _LUCK.format(figure=figure, total=number(report.total_luck))
    return tuple(Fact(label=label, text=text) for label, text in facts.items())


def why_this_amount(report: Report, grounds: Grounds) -> dict[str, tuple[str, ...]]:
    """For each player, the sentences that lead from what it brought to what it gets."""
    divisor = _divisor(report, grounds)
    return {p.name: tuple(_reasons(p, report, divisor)) for p in report.players}


def why_nothing(player: PlayerReport, report: Report) -> str | None:
    """Why a player's amount is 0, if it is. Players with one reason get the same words."""
    if player.left_out:
        return f"It {WHY_LEFT_OUT[player.left_out]}. So it gets nothing."
    if player.payout != 0 or player.share is None or player.share > 0:
        return None
    if player.share == 0:
        return "The draw found that it adds nothing on average, so its amount is 0."
    effect = "worsens the others' result" if report.sense == "gain" else "lowers the others' cost"
    return f"The draw found that on average it {effect}. That negative share comes to 0."


def is_paid(report: Report) -> bool:
    """Whether the report splits a pot."""
    return report.players[0].payout is not None


def part_of_pot(player: PlayerReport, report: Report) -> str:
    """A player's payout as a percentage of the pot."""
    if player.payout is None or not report.pot:
        return "-"
    return f"{float(Fraction(player.payout) / Fraction(report.pot)):z.2%}"


def _divisor(report: Report, grounds: Grounds) -> float:
    """The sum of the shares that count towards the pot."""
    if not grounds.parameters.negative:
        return report.total
    return math.fsum(max(player.share or 0, 0) for player in report.players)


def _rule_of_payment(report: Report, grounds: Grounds) -> str:
    parameters = grounds.parameters
    counted = "the positive shares. A negative share gets nothing"
    if not parameters.negative:
        counted = "the shares"
    coin = in_coins(parameters, parameters.coin or Fraction(0))
    return (
        f"Each amount is {amount(report.pot, report.currency)} × the share ÷ "
        f"{_divisor(report, grounds):,.12g}, the sum of {counted}. Amounts are rounded down to "
        f"{amount(coin)}, and what is left goes to the largest remainders. shares.csv has every "
        "digit of the shares."
    )


def _reasons(player: PlayerReport, report: Report, divisor: float) -> Iterator[str]:
    """Whoever gets nothing is first told why."""
    name, nothing = player.name, why_nothing(player, report)
    if player.left_out:
        yield f"{name} is not in the game. {nothing}"
        return
    if player.share is None:
        yield f"{name} has no share, because nothing was drawn."
        return
    if nothing:
        yield nothing
    if player.brought:
        yield f"What {name} brought: {player.brought}."
    if player.alone is not None and player.last is not None:
        yield f"{_alone(player.alone, name, report)} {_without(player.last, report)}"
    yield _share(player, report)
    if player.payout is not None and not nothing:
        yield (
            f"Its amount is {amount(report.pot)} × {player.share:,.12g} ÷ {divisor:,.12g}, which "
            f"is {amount(player.payout, report.currency)}, or {part_of_pot(player, report)} of the "
            "pot."
        )
    if player.luck:
        figure = "amount" if report.pot else "share"
        yield (
            f"On another test set of the same size, this {figure} would typically move by about "
            f"{amount(player.luck, report.currency if report.pot else None)}. That is an estimate."
        )


def _alone(adds: float, name: str, report: Report) -> str:
    if report.baseline:
        return f"Alone, {name} adds {number(adds)} to the {number(report.baseline)} of nobody."
    return f"Alone, {name} {'is worth' if report.sense == 'gain' else 'costs'} {number(adds)}."


def _without(adds: float, report: Report) -> str:
    if not adds:
        return f"Without it, the others' {report.sense} would be the same."
    if report.sense == "cost":
        change = f"pay {number(abs(adds))} {'less' if adds > 0 else 'more'}"
    else:
        change = f"lose {number(adds)}" if adds > 0 else f"do better, by {number(-adds)}"
    return f"Without it, the others would {change}."


def _share(player: PlayerReport, report: Report) -> str:
    adds = f"{player.name} adds {number(player.share)} of the total {number(report.total)}"
    if player.margin == 0:
        return f"Averaged over all orders in which the players could join, {adds}."
    exact = "" if player.exact is None else f" The exact figure is {number(player.exact)}."
    return f"By the draw's estimate, {adds}, on average over the orders of joining.{exact}"
