"""How one sample came about: who committed, who opened what, and what withholding changed."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fairdraw_common.encoding.models import Answer
from fairdraw_common.errors import NotFound
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.sampling.protocols import protocol_named
from fairdraw_common.sampling.protocols.protocol import Protocol
from fairdraw_server.evaluator.explain.index import Index
from fairdraw_server.evaluator.explain.moves import Move, moves_in, with_what_was_shown
from fairdraw_server.evaluator.explain.outcomes import Outcome, outcome_of, worst_loss
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.web.table import hardest_hit

_MOST_MOVES = 10_000


class DrawStep(Answer):
    """One commit round and its open round, as they bear on one sample."""

    round: int
    """Of the commitments. The openings are in the next."""
    moves: tuple[Move, ...]
    """One for each player that was due, in roster order."""
    order: tuple[str, ...]
    """The sample's first players, as far as they were fixed after this step."""
    would_have: tuple[str, ...] | None
    """The same if nobody had withheld in this step. Null if a withheld value was never shown."""
    withholding: str | None
    """Who withheld and what that did, as a clause. Null if nobody withheld."""
    instead: Outcome | None = None
    """Had they opened, if that can be known. After `would_have`, the others keep their order."""


class StepPage(Answer):
    """The steps that made one sample, a page at a time."""

    secret: str
    """What each player commits to, in words."""
    notation: Literal["numbers", "hex"]
    """How to write a move's value."""
    combining: str
    """How the openings combine, in words."""
    step_name: str
    outcome: Outcome
    victim: str | None
    """Of those who never withheld, who fared worst over the run against its exact value."""
    loser: str | None
    """Whom withholding cost most in this sample, if that is known: `victim`, if it lost at all."""
    focus: int
    """The step that cost it most, or else the first in which anyone withheld, or else 0."""
    steps: tuple[DrawStep, ...]
    total: int
    next: int | None
    """The `start` of the next page, if there is one."""


def step_page(
    index: Index, report: Report, ledger: LedgerClient, sample: int, start: int
) -> StepPage:
    if sample >= index.samples:
        raise NotFound(f"the run has {index.samples:,} samples, counted from 0")
    names, protocol = index.terms.names, protocol_named(index.terms.parameters.protocol)
    page = range(start, start + _MOST_MOVES // len(names))
    steps: list[DrawStep] = []
    # Where one step decides every sample, a withholding changes the whole run's shares.
    deciding: dict[int, Openings] = {}
    for openings in index.replay(ledger, sample, sample + 1):
        batch = openings.step.batch
        if steps and not batch.due[:, batch.lane_of(sample - batch.first)].any():
            continue  # Only the batch's other lanes were still being drawn.
        if protocol.samples_are_untouched:
            deciding[len(steps)] = openings
        steps.append(_describe(openings, sample, index, protocol, with_moves=len(steps) in page))

    game, order = index.game(ledger), steps[-1].order
    shares = {p.name: p.share for p in report.players if p.share is not None} if deciding else None
    outcome, others = outcome_of(order, names, game, shares), {}
    for at, step in enumerate(steps):
        if step.withholding and step.would_have is not None:
            rerun = index.reruns.shares(report, game, deciding[at]) if game and deciding else None
            others[at] = outcome_of(_completed(step.would_have, order), names, game, rerun)
            steps[at] = step.model_copy(update={"instead": others[at]})
    first = next((at for at, step in enumerate(steps) if step.withholding), 0)
    victim = hit.name if (hit := hardest_hit(report)) else None
    loser, focus = worst_loss(report, victim, outcome, others) or (None, first)
    return StepPage(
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


def _describe(
    openings: Openings, sample: int, index: Index, protocol: Protocol, *, with_moves: bool
) -> DrawStep:
    batch, names, known = openings.step.batch, index.terms.names, with_what_was_shown(openings)
    within = sample - batch.first
    lane = batch.lane_of(within)
    withheld = batch.due[:, lane] & openings.committed & ~openings.opened[:, lane]
    hidden = (withheld & ~known.opened[:, lane]).any()
    before, order, would_have = (
        tuple(names[player] for player in state.settled(within)) if index.has_orders else ()
        for state in (batch, batch.after(openings), batch.after(known))
    )
    drawn = None if hidden else next(iter(would_have[len(before) :]), None)
    withholders = [names[player] for player in np.flatnonzero(withheld).tolist()]
    return DrawStep(
        round=openings.step.height,
        moves=moves_in(openings, known, lane, names) if with_moves else (),
        order=order,
        would_have=None if hidden else would_have,
        withholding=protocol.tell(withholders, drawn) if withholders else None,
    )


def _completed(first: Sequence[str], order: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*first, *order]))
