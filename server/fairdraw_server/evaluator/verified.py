"""Verifies each of the ledger's runs once, and keeps the findings of the latest."""

import asyncio
from collections import OrderedDict
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Counter

from fairdraw_common.verifier import Evaluating, Findings, examine
from fairdraw_server.evaluator.index import Index
from fairdraw_server.evaluator.source import LedgerClient
from fairdraw_server.evaluator.workers import Workers
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event

KEPT_RUNS = 32


@dataclass(frozen=True)
class VerifiedRun:
    findings: Findings
    index: Index


class VerifiedRuns:
    def __init__(self, evaluating: Evaluating, registry: CollectorRegistry) -> None:
        self._evaluating = evaluating
        self._workers = Workers(2, "verifying")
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
            findings = await self._workers.do(
                lambda: examine(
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
        event("run verified", run=run.hex(), samples=findings.report.samples)
        return VerifiedRun(findings, index)
