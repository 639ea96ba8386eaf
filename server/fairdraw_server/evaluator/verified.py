"""Verifies each of the ledger's runs once, and keeps the result of the latest."""

import asyncio
from collections import OrderedDict
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter

from fairdraw_common.verifier import Evaluating, Result, verify_transcript
from fairdraw_server.evaluator.index import Index
from fairdraw_server.evaluator.ledger_client import LedgerClient
from fairdraw_server.evaluator.threads import Threads
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event

KEPT_RUNS = 32


@dataclass(frozen=True)
class VerifiedRun:
    """A run's result, and the way back to its samples."""

    result: Result
    index: Index


class VerifiedRuns:
    """The results that are kept, and those under way."""

    def __init__(self, evaluating: Evaluating, registry: CollectorRegistry) -> None:
        self._evaluating = evaluating
        self._threads = Threads(2, "verifying")
        self._runs: OrderedDict[bytes, asyncio.Task[VerifiedRun]] = OrderedDict()
        self._verified = Counter("fairdraw_verified_runs", "Runs verified.", registry=registry)

    async def get(self, ledger: LedgerClient, run: bytes) -> VerifiedRun:
        # Asked every time: what is kept of a private run must reach only those who may read it.
        status = await asyncio.to_thread(ledger.status, run)
        if status.state != "closed":
            raise Refused(409, "not-closed", "the run has not ended yet")
        if run not in self._runs:
            self._runs[run] = asyncio.create_task(self._verify(ledger, run))
        self._runs.move_to_end(run)
        return await asyncio.shield(self._runs[run])

    async def _verify(self, ledger: LedgerClient, run: bytes) -> VerifiedRun:
        index = Index()
        try:
            result = await self._threads.do(
                lambda: verify_transcript(
                    ledger.transcript(run),
                    run=run,
                    evaluating=self._evaluating,
                    between_batches=index.note,
                )
            )
        except Exception:
            del self._runs[run]
            raise
        finished = [known for known, task in self._runs.items() if task.done()]
        for stale in finished[: 1 - KEPT_RUNS]:
            del self._runs[stale]
        self._verified.inc()
        event("run verified", run=run.hex(), samples=result.report.samples)
        return VerifiedRun(result, index)
