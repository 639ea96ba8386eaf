"""Assembles the report of a closed run."""

from collections.abc import Iterator
from fractions import Fraction

from fairdraw_common.chain.gate import Chain
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.names import listed
from fairdraw_common.results.attendance import Attendance
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.results.estimators.estimator import Estimate
from fairdraw_common.results.money import Payout, in_coins, payouts_of
from fairdraw_common.results.report import Guarantee, PlayerReport, Report
from fairdraw_common.results.verdict import verdict_on
from fairdraw_common.terms.terms import Terms


def build_report(
    chain: Chain,
    game: Game,
    estimate: Estimate,
    conduct: Conduct,
    attendance: Attendance,
    *,
    attested: bool,
) -> Report:
    """`attested` says that the game's values are the custodian's word, and were not all checked."""
    terms, machine, parameters = chain.terms, chain.machine, chain.terms.parameters
    payouts = {} if machine.cut_short else payouts_of(parameters, terms.names, estimate)
    players = [
        PlayerReport(
            name=name,
            share=_float(share.value),
            withheld=int(conduct.withheld[player]),
            absent=int(conduct.absent[player]),
            epsilon=share.epsilon,
            margin=share.margin,
            exact=float(game.shapley[player]) if game.shapley else None,
            interval=share.interval,
            payout=payouts.get(name, Payout()).amount,
            payout_margin=payouts.get(name, Payout()).margin,
            payout_interval=payouts.get(name, Payout()).interval,
        )
        for player, (name, share) in enumerate(zip(terms.names, estimate.shares, strict=True))
    ]
    covered = set(estimate.guarantee.covers)
    report = Report(
        format=1 if terms.format == 1 else 2,
        run=terms.run.hex(),
        status="complete" if estimate.complete else "incomplete",
        protocol=parameters.protocol,
        rule=parameters.rule,
        sense=parameters.sense,
        samples=estimate.samples,
        rounds=machine.rounds,
        gamma=_float(parameters.gamma),
        range=_float(parameters.range),
        total=float(game.total),
        baseline=float(game.baseline),
        violations=conduct.counts.violations,
        violated_samples=conduct.counts.violated_samples,
        guarantee=_on_custodians_word(estimate.guarantee) if attested else estimate.guarantee,
        players=tuple(sorted(players, key=lambda player: player.name in covered)),
        notes=(*_notes(terms, game, estimate), *attendance.notes()),
        estimator=machine.sampler.rule.estimator,
        evaluations=estimate.evaluations,
        label=parameters.label,
        currency=parameters.currency,
        pot=in_coins(parameters, Fraction(parameters.pot)) if parameters.pot else None,
        custodian=terms.custodian.name if terms.custodian else None,
        basis="attested" if attested else "computed",
        head=chain.head.hex(),
    )
    verdict = verdict_on(report, parameters, cut_short=machine.cut_short)
    return report.model_copy(update={"verdict": verdict})


def _on_custodians_word(guarantee: Guarantee) -> Guarantee:
    if guarantee.delta is None and not guarantee.covers:
        return guarantee
    said = guarantee.statement
    statement = f"If the custodian's values are true, {said[0].lower()}{said[1:]}"
    if guarantee.kind == "none":
        statement = f"{said} All of this rests on the custodian's values being true."
    return guarantee.model_copy(update={"conditional": True, "statement": statement})


def _notes(terms: Terms, game: Game, estimate: Estimate) -> Iterator[str]:
    covers = estimate.guarantee.covers
    if covers and (others := [name for name in game.players if name not in covers]):
        yield f"Not covered: {listed(others)}."
    yield from estimate.notes
    if game.baseline:
        yield f"The empty coalition's value, {float(game.baseline):g}, is not shared out."
    if terms.pins is None and is_costly(game):
        yield (
            "These terms pin only the function's source and its declared data, not its values. "
            "Anything else that it reads can differ between machines."
        )


def _float(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
