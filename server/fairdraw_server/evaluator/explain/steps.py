"""How one sample came about: who committed, who opened what, and what withholding changed."""

from collections.abc import Sequence
from typing import Literal

from fairdraw_common.encoding.models import Answer
from fairdraw_common.errors import NotFound
from fairdraw_common.log.steps import DrawStep, Outcome, describe_step, steps_drawing
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_server.evaluator.explain.chronicle import Chronicle
from fairdraw_server.evaluator.explain.outcomes import outcome_of, worst_loss
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.web.table import hardest_hit

_MOST_MOVES = 10_000


class StepPage(Answer):
    """The steps that made one sample, a page at a time."""

    game: str
    """What the game is, in a sentence."""
    secret: str
    """What each player commits to, in words."""
    notation: Literal["numbers", "hex"]
    """How to write a move's value."""
    combining: str
    """How the openings combine, in words."""
    step_name: str
    outcome: Outcome
    victim: str | None
    """Of those who never withheld, who fared worst against its exact value. Null while open."""
    loser: str | None
    """Whom withholding cost most in this sample, if that is known: `victim`, if it lost at all."""
    focus: int
    """The step that cost it most, or else the first in which anyone withheld, or else 0."""
    steps: tuple[DrawStep, ...]
    total: int
    next: int | None
    """The `start` of the next page, if there is one."""


def step_page(
    run: Chronicle, report: Report | None, ledger: LedgerClient, sample: int, start: int
) -> StepPage:
    """The steps of one finished sample, from step `start`. An open run has no `report`."""
    if sample >= run.samples:
        so_far = "" if run.closed else " so far"
        raise NotFound(f"the run has {run.samples:,} samples{so_far}, counted from 0")
    terms, game = run.terms, run.game
    protocol = protocol_named(terms.parameters.protocol)
    page = range(start, start + _MOST_MOVES // len(terms.names))
    steps: list[DrawStep] = []
    # Where one step decides every sample, a withholding changes the whole run's shares.
    deciding: dict[int, Openings] = {}
    for at, openings in enumerate(
        steps_drawing(sample, run.index.replay(ledger, sample, sample + 1))
    ):
        if protocol.samples_are_untouched:
            deciding[at] = openings
        steps.append(describe_step(terms, openings, sample, with_moves=at in page))

    order, shares, victim = steps[-1].order, None, None
    if report and deciding:
        shares = {p.name: p.share for p in report.players if p.share is not None}
    if report and (hit := hardest_hit(report)):
        victim = hit.name
    outcome, others = outcome_of(order, terms.names, game, shares), {}
    for at, step in enumerate(steps):
        if step.withholding and step.would_have is not None:
            rerun = None
            if report and game and deciding:
                rerun = run.reruns.shares(report, game, deciding[at])
            others[at] = outcome_of(_completed(step.would_have, order), terms.names, game, rerun)
            steps[at] = step.model_copy(update={"instead": others[at]})
    first = next((at for at, step in enumerate(steps) if step.withholding), 0)
    loss = worst_loss(terms.parameters.sense, victim, run.withholders, outcome, others)
    loser, focus = loss or (None, first)
    return StepPage(
        game=run.about,
        secret=protocol.secret,
        notation=protocol.notation,
        combining=protocol.combining,
        step_name=protocol.step_name,
        outcome=outcome,
        victim=victim,
        loser=loser,
        focus=focus,
        steps=tuple(steps[page.start : page.stop]),
        total=len(steps),
        next=page.stop if page.stop < len(steps) else None,
    )


def _completed(first: Sequence[str], order: Sequence[str]) -> list[str]:
    """An order that begins with `first`, and has the other players as `order` has them."""
    return list(dict.fromkeys([*first, *order]))
