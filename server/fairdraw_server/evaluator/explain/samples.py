"""The samples of a verified run, a page at a time."""

from fairdraw_common.encoding.models import Answer
from fairdraw_common.results.estimators import estimator_of
from fairdraw_server.evaluator.explain.chronicle import Chronicle
from fairdraw_server.evaluator.ledger_client import LedgerClient

_MOST_NAMES = 50_000


class Sample(Answer):
    """One order of the players."""

    index: int
    """Counted from 0."""
    order: tuple[str, ...]
    """From first to last."""
    violators: tuple[str, ...]
    """Who withheld in it. Under seeded nobody can."""


class SamplePage(Answer):
    """Some of a run's samples."""

    samples: tuple[Sample, ...]
    total: int
    """How many are finished so far."""
    next: int | None
    """The `start` of the next page, if there is one."""


def sample_page(run: Chronicle, ledger: LedgerClient, start: int, limit: int) -> SamplePage:
    """The finished samples from `start`, worked out again from the ledger's blocks."""
    total = run.samples
    if not (total and estimator_of(run.terms.parameters).draws_orders):
        return SamplePage(samples=(), total=0, next=None)
    names = run.terms.names
    stop = min(total, start + min(limit, _MOST_NAMES // len(names)))
    samples = []
    for openings in run.index.replay(ledger, start, stop) if start < stop else ():
        batch = openings.step.batch.after(openings)
        if not batch.finished:
            continue
        low, high = max(0, start - batch.first), min(batch.size, stop - batch.first)
        drawn = zip(
            batch.orders(low, high).tolist(), batch.violators(range(low, high)), strict=True
        )
        for lane, (order, violators) in enumerate(drawn, low):
            samples.append(
                Sample(
                    index=batch.first + lane,
                    order=tuple(names[player] for player in order),
                    violators=tuple(names[player] for player in violators),
                )
            )
    following = stop if stop < total else None
    return SamplePage(samples=tuple(samples), total=total, next=following)
