"""All the runs of one ledger: creates them, resumes them after a restart, and describes them."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor

from fairdraw_common.api.rest import RunStatus
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import BadInput
from fairdraw_server.http.errors import Refused
from fairdraw_server.http.logs import event
from fairdraw_server.ledger.archive import ArchivedRun
from fairdraw_server.ledger.asynchronous import AsyncConductor
from fairdraw_server.ledger.conductor import Conductor
from fairdraw_server.ledger.live import LiveConductor
from fairdraw_server.ledger.metrics import Metrics
from fairdraw_server.ledger.statements import Statements
from fairdraw_server.ledger.status import (
    stored_status,
    with_open_round,
    with_statements,
    with_turnout,
)
from fairdraw_server.ledger.storage.store import StorageFailure, Store

MAX_OPEN_RUNS = 1000
_SEALING_THREADS = 16


class Ledger:
    """The ledger's key, its store, and a conductor for each open run."""

    def __init__(self, store: Store, evaluator: str | None = None) -> None:
        """Replays every open run. Each is paused until a player returns."""
        self.store = store
        self.key = store.prepare()
        store.purge()
        self.metrics = Metrics()
        self.statements = Statements(store)
        self._evaluator = evaluator
        self.conductors = {
            stored.run: self._new_conductor(ArchivedRun(store, stored))
            for stored in store.open_runs()
        }
        """One for each run that is not closed, by run id."""
        self.metrics.open_runs.set_function(lambda: len(self.conductors))
        self._threads = ThreadPoolExecutor(_SEALING_THREADS, "seal")
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._creating = asyncio.Lock()

    def start(self) -> None:
        """Take up the runs that were open."""
        for conductor in self.conductors.values():
            event("run resumed", run=conductor.run.id, round=conductor.round.height)
            self._conduct(conductor)

    def stop(self) -> None:
        """Close no more rounds, so that nobody is charged for the ledger's own absence."""
        for task in self._tasks.values():
            task.cancel()
        self._threads.shutdown()

    def check_health(self) -> None:
        """Raise `StorageFailure` unless every run can store its blocks."""
        self.store.check()
        for conductor in list(self.conductors.values()):
            if conductor.halted:
                raise StorageFailure(conductor.halted)

    async def create(self, header: Header) -> ArchivedRun:
        """Store a new run and start it. One that exists is returned, so a request can repeat."""
        terms, run = header.terms, header.terms.run.hex()
        if terms.ledger != self.key.public:
            raise BadInput(f"the terms name another ledger's key; this one's is {self.key.public}")
        async with self._creating:
            if existing := await self.find(run):
                return existing
            if await asyncio.to_thread(self.store.was_removed, run):
                raise Refused(409, "removed", "the id of a removed run cannot be used again")
            if (closes := terms.parameters.closes) and closes <= time.time():
                raise BadInput("by the ledger's clock, the terms' closing time has passed already")
            if len(self.conductors) >= MAX_OPEN_RUNS:
                raise Refused(429, "too-many-runs", f"{MAX_OPEN_RUNS} runs are open already")
            conductor = await asyncio.to_thread(self._add, header)
            self.conductors[run] = conductor
            self._conduct(conductor)
        event("run created", run=run, players=len(terms.roster), samples=terms.parameters.samples)
        if terms.parameters.asynchronous:
            # Its first block waits for nobody, and the invitation is to name the first deadline.
            await conductor.has_moved.wait()
        return conductor.run

    async def cancel(self, run: ArchivedRun) -> None:
        """End a run, and return once its closing block is stored."""
        conductor = self._conductor_of(run)
        conductor.cancel()
        await asyncio.shield(self._tasks[run.id])
        if conductor.halted:
            raise StorageFailure(conductor.halted)

    async def extend(self, run: ArchivedRun, seconds: float) -> None:
        """Move the deadline of a run's open round later."""
        conductor = self._conductor_of(run)
        await asyncio.shield(conductor.extend(seconds))
        event("deadline extended", run=run.id, round=conductor.round.height, seconds=seconds)

    async def remove(self, run: ArchivedRun, *, receipts: int, attested: bool) -> RunStatus:
        """Remove a closed run, unless it holds statements that the caller's copy lacks."""
        async with self.statements.held(run):
            status = await self.status(run, in_full=True)
            if status.state != "closed":
                raise Refused(409, "not-closed", "only a run that has ended can be removed")
            if len(status.receipts or ()) > receipts or (status.attested and not attested):
                raise Refused(409, "changed", "more has been signed since the run was exported")
            await asyncio.to_thread(self.store.remove_run, run.stored.number)
        event("run removed", run=run.id)
        return status

    async def find(self, run: str) -> ArchivedRun | None:
        if run in self.conductors:
            return self.conductors[run].run
        return await asyncio.to_thread(self._load, run)

    async def newest(self, start: int, limit: int, *, private_too: bool) -> list[ArchivedRun]:
        """A page of the runs, newest first."""

        def load() -> list[ArchivedRun]:
            rows = self.store.newest(start, limit, private_too=private_too)
            return [ArchivedRun(self.store, stored) for stored in rows]

        return await asyncio.to_thread(load)

    async def status(self, run: ArchivedRun, *, in_full: bool = False) -> RunStatus:
        """Where a run stands. `in_full` adds what is too costly for a list of runs."""
        conductor = self.conductors.get(run.id)
        if conductor is None and run.stored.blocks is None:
            run = await self.find(run.id) or run  # It has closed since it was looked up.
        status = stored_status(run, self._evaluator)
        if conductor:
            status = with_open_round(status, conductor)
        if in_full and status.asynchronous:
            if conductor and status.phase != "close":
                status = with_turnout(status, conductor.round.turnout)
            else:
                status = with_turnout(status, await asyncio.to_thread(run.kept_turnout))
        if status.state == "closed" and (in_full or run.terms.attester):
            return await asyncio.to_thread(with_statements, status, run, self.statements, in_full)
        return status.model_copy(update={"receipts": ()}) if in_full else status

    def _conductor_of(self, run: ArchivedRun) -> Conductor:
        """The conductor of a run that is open and can go on."""
        conductor = self.conductors.get(run.id)
        if conductor is None:
            raise Refused(409, "closed", "the run has ended already")
        if conductor.halted:
            raise StorageFailure(conductor.halted)
        return conductor

    def _load(self, run: str) -> ArchivedRun | None:
        stored = self.store.find(run)
        return ArchivedRun(self.store, stored) if stored else None

    def _add(self, header: Header) -> Conductor:
        terms, run = header.terms, header.terms.run.hex()
        private = terms.parameters.private
        self.store.add_run(run, int(time.time()), private, terms.encode(), header.encode())
        archived = self._load(run)
        assert archived is not None
        return self._new_conductor(archived)

    def _new_conductor(self, run: ArchivedRun) -> Conductor:
        kind = AsyncConductor if run.terms.parameters.asynchronous else LiveConductor
        return kind(run, self.key, self.metrics)

    def _conduct(self, conductor: Conductor) -> None:
        async def conduct() -> None:
            try:
                await conductor.conduct(self._threads)
            except Exception:
                logging.getLogger(__name__).exception("run %s failed", conductor.run.id)
                conductor.halt("the ledger failed; its log has the cause")
            if not conductor.halted:
                del self.conductors[conductor.run.id]

        task = self._tasks[conductor.run.id] = asyncio.create_task(conduct())
        task.add_done_callback(lambda _: self._tasks.pop(conductor.run.id))
