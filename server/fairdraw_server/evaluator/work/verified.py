"""Verifies each of the ledger's runs once, while it is asked about, and keeps the result."""

import asyncio
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

from fastapi import Request
from prometheus_client import CollectorRegistry, Counter

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.values.source import Custody
from fairdraw_common.verifier import Evaluating, OwnResult, verify_transcript
from fairdraw_server.evaluator.explain.index import Index
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.following import Follower
from fairdraw_server.evaluator.work.jobs import Job, give_way
from fairdraw_server.evaluator.work.pacing import paced
from fairdraw_server.evaluator.work.turns import Turns, outcome_for
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event

KEPT_RUNS = 32
FOLLOWED_SECONDS = 5
"""How long an open run is followed after a question about it."""
_PAUSED_SECONDS = 120
"""A client whose proxy cuts long requests off can ask again, and lose none of the work."""


@dataclass(frozen=True)
class VerifiedRun:
    """A run's result, and the way back to its samples."""

    result: OwnResult
    index: Index


class VerifiedRuns:
    """The results that are kept, and those under way."""

    def __init__(self, evaluating: Evaluating, registry: CollectorRegistry) -> None:
        self._evaluating = evaluating
        self.turns = Turns("verifying", KEPT_RUNS, kept_seconds=_PAUSED_SECONDS)
        self._runs: OrderedDict[bytes, tuple[Follower, Job[VerifiedRun]]] = OrderedDict()
        self._verified = Counter("fairdraw_verified_runs", "Runs verified.", registry=registry)
        self._batches = Counter("fairdraw_verified_batches", "Batches verified.", registry=registry)

    async def status(self, ledger: LedgerClient, run: bytes) -> RunStatus:
        """Whoever asks about an open run will want its results, so the work on them begins."""
        status = await asyncio.to_thread(ledger.status, run)
        if status.state != "closed" and self._may_follow(run):
            self._job(ledger, run).watch(FOLLOWED_SECONDS)
        return status

    async def get(self, request: Request, ledger: LedgerClient, run: bytes) -> VerifiedRun:
        # Asked every time: what is kept of a private run must reach only those who may read it.
        if (await self.status(ledger, run)).state != "closed":
            raise Refused(409, "not-closed", "the run has not ended yet")
        return await outcome_for(request, self._job(ledger, run))

    def _may_follow(self, run: bytes) -> bool:
        """Following takes no other job's place, and does not find the same fault over and over."""
        if run not in self._runs:
            return not self.turns.full
        error = _error_of(self._runs[run][1])
        return error is None or not (self.turns.full or isinstance(error, InvalidTranscript))

    def _job(self, ledger: LedgerClient, run: bytes) -> Job[VerifiedRun]:
        if run not in self._runs or _error_of(self._runs[run][1]):
            follower = Follower(ledger, run)
            self._runs[run] = follower, self.turns.start(partial(self._verify, follower, run))
        follower, job = self._runs[run]
        follower.ledger = ledger
        self._runs.move_to_end(run)
        ended = [known for known, (_, other) in self._runs.items() if other.outcome.done()]
        for stale in ended[:-KEPT_RUNS]:
            del self._runs[stale]
        return job

    def _verify(self, follower: Follower, run: bytes, job: Job[VerifiedRun]) -> VerifiedRun:
        def wait_for_a_request() -> None:
            while not job.waiters:
                job.rest(FOLLOWED_SECONDS)

        def ready(game: Game) -> AbstractContextManager[Game]:
            # A game's code runs only for a request that waits for the results of a closed run.
            if is_costly(game):
                wait_for_a_request()
            return self._evaluating(paced(game, give_way))

        def attestation() -> Iterator[bytes] | None:
            wait_for_a_request()
            chunks = follower.ledger.attestation(run)
            return chunks and _giving_way(chunks)

        def note(chain: Chain) -> None:
            index.note(chain)
            self._batches.inc(chain.machine.height > 1)

        index = Index()
        result = verify_transcript(
            follower.chunks(job),
            run=run,
            evaluating=ready,
            progress=give_way,
            between_batches=note,
            custody=Custody(attestation),
        )
        self._verified.inc()
        event("run verified", run=run.hex(), samples=result.report.samples)
        return VerifiedRun(result, index)


def _giving_way(chunks: Iterator[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        give_way()
        yield chunk


def _error_of(job: Job[VerifiedRun]) -> BaseException | None:
    return job.outcome.exception() if job.outcome.done() else None
