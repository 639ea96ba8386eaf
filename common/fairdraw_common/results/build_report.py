"""Assembles the report of a closed run: first its figures, and then the sentences about them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw_common.chain.gate import Chain
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.kinds.data import DataGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.names import listed
from fairdraw_common.results.attendance import Attendance
from fairdraw_common.results.conduct import Conduct
from fairdraw_common.results.estimators.estimator import Estimate
from fairdraw_common.results.explanation import what_was_measured, why_this_amount
from fairdraw_common.results.luck import luck_of
from fairdraw_common.results.money import Payout, in_coins, payouts_of
from fairdraw_common.results.report import Grounds, Guarantee, PlayerReport, Report
from fairdraw_common.results.verdict import verdict_on
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.provenance import Provenance, ValuesBasis

_TAKEN_ON_TRUST = {"attested": "the custodian's values", "claimed": "the published values"}


def build_report(
    chain: Chain,
    game: Game,
    estimate: Estimate,
    conduct: Conduct,
    attendance: Attendance,
    provenance: Provenance,
) -> Report:
    """The report of a closed run.

    With sealed predictions, `game` has only the parties who opened.
    """
    terms, machine, parameters = chain.terms, chain.machine, chain.terms.parameters
    about = game.about
    shares = dict(zip(terms.names, estimate.shares, strict=True))
    payouts = {} if machine.cut_short else payouts_of(parameters, terms.names, estimate)
    exact = dict(zip(game.players, game.shapley, strict=True)) if game.shapley else {}
    edges = _edges(terms, game, estimate)
    test = provenance.scored_test or game.scored_test
    in_game = {name: shares[name] for name in game.players}
    luck = None
    # Whoever asks for a spot check has no time for several hundred more coalitions.
    if test and provenance.basis == "computed" and (payouts or parameters.pot is None):
        luck = luck_of(test, in_game, parameters, terms.run)

    def figures(player: int, name: str) -> PlayerReport:
        share, payout = shares[name], payouts.get(name, Payout())
        alone, last = edges.get(name, (None, None))
        return PlayerReport(
            name=name,
            share=_float(share.value),
            withheld=int(conduct.withheld[player]),
            absent=int(conduct.absent[player]),
            epsilon=share.epsilon,
            margin=share.margin,
            exact=_float(exact.get(name)),
            interval=share.interval,
            payout=payout.amount,
            payout_margin=payout.margin,
            payout_interval=payout.interval,
            left_out=provenance.left_out.get(name),
            brought=about.brought.get(name),
            alone=_float(alone),
            last=_float(last),
            luck=luck.players.get(name) if luck else None,
        )

    covered = set(estimate.guarantee.covers)
    players = [figures(player, name) for player, name in enumerate(terms.names)]
    notes = tuple(_notes(game, estimate))
    report = Report(
        format=terms.format,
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
        guarantee=estimate.guarantee,
        players=tuple(sorted(players, key=lambda player: player.name in covered)),
        notes=(*notes, *_on_pins(terms, game), *attendance.notes()),
        estimator=machine.sampler.rule.estimator,
        evaluations=estimate.evaluations,
        label=parameters.label,
        currency=parameters.currency,
        pot=in_coins(parameters, Fraction(parameters.pot)) if parameters.pot else None,
        custodian=terms.custodian.name if terms.custodian else None,
        basis=provenance.basis,
        head=chain.head.hex(),
        referee=terms.referee.name if terms.referee else None,
        outcomes=provenance.outcomes,
        verify_with=None if terms.attester else _own_copy(game),
        total_luck=luck.total if luck else None,
    )
    report._grounds = Grounds(
        parameters,
        estimate.guarantee,
        about,
        bounded=game.worth is not None,
        own_copy=_own_copy(game),
        cut_short=machine.cut_short,
        clean=estimate.clean,
        copied_from=dict(provenance.copied_from),
        notes=notes,
        missed=attendance.missed(),
    )
    return restated(report)


def restated(report: Report, **changes: Any) -> Report:
    """A report with some fields changed, and its guarantee, explanations and verdict to match.

    Verifiers of one run can differ in `basis`, `outcomes`, `signatures` and the luck of the test.
    """
    grounds, report = report.grounds, report.model_copy(update=changes)
    reasons = why_this_amount(report, grounds)
    report = report.model_copy(
        update={
            "guarantee": _on_basis(grounds.guarantee, report.basis),
            "measured": what_was_measured(report, grounds),
            "players": tuple(p.model_copy(update={"why": reasons[p.name]}) for p in report.players),
        }
    )
    return report.model_copy(update={"verdict": verdict_on(report, grounds)})


def with_luck_of(report: Report, other: Report | None) -> Report:
    """A report restated with the luck of the test that another gives, or with none."""
    total = other.total_luck if other else None
    luck = {p.name: p.luck for p in other.players} if other and total is not None else {}
    players = (p.model_copy(update={"luck": luck.get(p.name)}) for p in report.players)
    return restated(report, total_luck=total, players=tuple(players))


def _on_basis(guarantee: Guarantee, basis: ValuesBasis) -> Guarantee:
    """Makes a guarantee conditional on values that the verifier did not compute."""
    if basis == "computed" or (guarantee.delta is None and not guarantee.covers):
        return guarantee
    said, trusted = guarantee.statement, _TAKEN_ON_TRUST[basis]
    statement = f"If {trusted} are true, {said[0].lower()}{said[1:]}"
    if guarantee.kind == "none":
        statement = f"{said} All of this rests on {trusted} being true."
    return guarantee.model_copy(update={"conditional": True, "statement": statement})


def _edges(terms: Terms, game: Game, estimate: Estimate) -> dict[str, Sequence[Fraction]]:
    """What each player adds to nobody, and to all the others. A costly game is asked nothing."""
    if estimate.edges:
        edges = zip(terms.names, estimate.edges, strict=True)
        return {name: pair for name, pair in edges if name in game.players}
    if is_costly(game):
        return {}
    alone, everyone = np.eye(len(game.players), dtype=bool), game.baseline + game.total
    values = zip(game.players, game.values(alone), game.values(~alone), strict=True)
    return {
        name: (int(own) * game.unit - game.baseline, everyone - int(others) * game.unit)
        for name, own, others in values
    }


def _notes(game: Game, estimate: Estimate) -> Iterator[str]:
    covers = estimate.guarantee.covers
    if covers and (others := [name for name in game.players if name not in covers]):
        yield f"Not covered: {listed(others)}."
    yield from estimate.notes
    if game.baseline:
        yield f"The empty coalition's value, {float(game.baseline):g}, is not shared out."


def _on_pins(terms: Terms, game: Game) -> Iterator[str]:
    if terms.format == 1 and is_costly(game):
        yield (
            "These terms pin only the function's source and its declared data, not its values. "
            "Anything else that it reads can differ between machines."
        )


def _own_copy(game: Game) -> str | None:
    """The options by which a verifier names its own copy of a costly game."""
    if not is_costly(game):
        return None
    has_data = isinstance(original_of(game), DataGame)
    return "--game DATA --test TEST-FILE" if has_data else "--utility MODULE:FUNCTION"


def _float(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
