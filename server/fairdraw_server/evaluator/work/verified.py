"""Verifies each of the ledger's runs once, while it is asked about, and keeps the result."""

import asyncio
from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

from fastapi import Request
from prometheus_client import CollectorRegistry, Counter

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.values.source import AtHand, Evaluating
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.work.following import FOLLOWED_SECONDS, Follower, RunJobs, RunWork
from fairdraw_server.evaluator.work.jobs import Job, give_way
from fairdraw_server.evaluator.work.pacing import paced
from fairdraw_server.evaluator.work.turns import outcome_for
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event


class VerifiedRuns:
    """The results that are kept, and those under way."""

    def __init__(self, evaluating: Evaluating, registry: CollectorRegistry) -> None:
        counters = _Counters(
            Counter("fairdraw_verified_runs", "Runs verified.", registry=registry),
            Counter("fairdraw_verified_batches", "Batches verified.", registry=registry),
        )
        self._jobs = RunJobs("verifying", partial(_Verifying, evaluating, counters))
        self.turns = self._jobs.turns

    async def status(self, ledger: LedgerClient, run: bytes) -> RunStatus:
        """The run's status. Asking about an open run starts the work on its results."""
        status = await asyncio.to_thread(ledger.status, run)
        if status.state != "closed" and self._may_follow(run):
            self._jobs.work_on(ledger, run).job.watch(FOLLOWED_SECONDS)
        return status

    async def get(self, request: Request, ledger: LedgerClient, run: bytes) -> OwnResult:
        """The result of a closed run, once it is verified."""
        # Asked every time: what is kept of a private run must reach only those who may read it.
        if (await self.status(ledger, run)).state != "closed":
            raise Refused(409, "not-closed", "the run has not ended yet")
        return await outcome_for(request, self._jobs.work_on(ledger, run).job)

    def _may_follow(self, run: bytes) -> bool:
        """Following takes no other job's place, and does not find the same fault over and over."""
        work = self._jobs.known(run)
        if work and not work.error:
            return True
        return not (self.turns.full or (work and isinstance(work.error, InvalidTranscript)))


class _Counters(NamedTuple):
    runs: Counter
    batches: Counter


class _Verifying(RunWork[OwnResult]):
    """Verifies one run as it grows."""

    def __init__(self, evaluating: Evaluating, counters: _Counters, follower: Follower) -> None:
        super().__init__(follower)
        self._evaluating, self._counters = evaluating, counters

    def do(self, job: Job[OwnResult]) -> OwnResult:
        follower, run = self.follower, self.follower.run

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

        def count(chain: Chain) -> None:
            if chain.machine.height > 1:
                self._counters.batches.inc()

        result = verify_transcript(
            follower.chunks(job),
            run=run,
            at_hand=AtHand(evaluating=ready, attestation=attestation),
            progress=give_way,
            between_batches=count,
        )
        self._counters.runs.inc()
        event("run verified", run=run.hex(), samples=result.report.samples)
        return result


def _giving_way(chunks: Iterator[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        give_way()
        yield chunk
