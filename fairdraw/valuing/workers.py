"""Where values are computed: in this process, in local processes, or on a Dask cluster."""

import functools
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fairdraw.valuing.calculator import Calculator
from fairdraw_common.errors import BadInput, ConnectionLost, needs_extra, option

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60
_loading = threading.Lock()
_pickled_loader: bytes
"""In a local worker: what its pool was started with."""


@dataclass
class Calculated:
    """The values of one batch that were computed, even if a later one failed."""

    counts: dict[int, int] = field(default_factory=dict)
    failure: str | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Workers:
    """Takes batches of masks for one calculator, which each worker is sent only once."""

    submit: Callable[[Sequence[int]], Future[Calculated]]
    capacity: Callable[[], int]
    """How many batches to have under way. Raises if none will ever finish."""


def calculate(calculator: Calculator, masks: Sequence[int]) -> Calculated:
    """Compute one batch in this process. A failure is returned, so that no value is lost to it."""
    batch, started = Calculated(), time.perf_counter()
    try:
        batch.counts.update(zip(masks, calculator.counts(masks), strict=True))
    except BadInput as error:
        batch.failure = error.template
    batch.seconds = time.perf_counter() - started
    return batch


def start_workers(
    calculator: Calculator, jobs: int, scheduler: str | None
) -> AbstractContextManager[Workers]:
    """Start `jobs` processes (one a core for 0), or else connect to a Dask `scheduler`."""
    if jobs < 0:
        raise BadInput(f"{option('jobs')} cannot be negative")
    if scheduler is None:
        return nullcontext(in_process(calculator)) if jobs == 1 else _processes(calculator, jobs)
    if jobs != 1:
        raise BadInput(f"give {option('jobs')} or {option('scheduler')}, not both")
    return _cluster(calculator, scheduler)


def in_process(calculator: Calculator) -> Workers:
    """Workers that compute each batch in this process, as it is submitted."""
    return Workers(partial(_finished, calculator), lambda: 1)


def _finished(calculator: Calculator, masks: Sequence[int]) -> Future[Calculated]:
    future = Future[Calculated]()
    future.set_result(calculate(calculator, masks))
    return future


def _on_a_worker(pickled_loader: bytes, masks: Sequence[int]) -> Calculated:
    try:
        with _loading:
            calculator = _loaded(pickled_loader)
    except BadInput as error:
        return Calculated(failure=f"on a worker, {error.template}")
    return calculate(calculator, masks)


@functools.lru_cache(maxsize=4)
def _loaded(pickled_loader: bytes) -> Calculator:
    calculator: Calculator = pickle.loads(pickled_loader)()
    return calculator


def _keep_loader(pickled_loader: bytes) -> None:
    global _pickled_loader
    _pickled_loader = pickled_loader


def _with_kept_loader(masks: Sequence[int]) -> Calculated:
    return _on_a_worker(_pickled_loader, masks)


@contextmanager
def _processes(calculator: Calculator, jobs: int) -> Iterator[Workers]:
    from fairdraw.processes import cores, process_pool

    jobs = jobs or cores()
    with process_pool(jobs, partial(_keep_loader, pickle.dumps(calculator.loader()))) as pool:
        yield Workers(lambda masks: pool.submit(_with_kept_loader, masks), lambda: 2 * jobs)


@contextmanager
def _cluster(calculator: Calculator, address: str) -> Iterator[Workers]:
    with needs_extra("dask", option("scheduler")):
        import distributed
        from distributed.comm.addressing import get_address_host_port
    connect: Any = distributed.Client
    try:
        # The client itself takes 20 seconds to give up on an unknown scheme.
        get_address_host_port(address)
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise BadInput(f"{option('scheduler', address)} is not an address: {error}") from None
    except OSError:
        raise ConnectionLost(f"no Dask scheduler answers at {address}") from None
    empty_since: float | None = None

    def capacity() -> int:
        nonlocal empty_since
        try:
            threads = sum(client.nthreads().values()) if client.status == "running" else None
        except (OSError, AttributeError):  # The client drops its link when the scheduler goes.
            threads = None
        if threads is None:
            raise ConnectionLost(f"lost the Dask scheduler at {address}")
        empty_since = None if threads else empty_since or time.monotonic()
        if empty_since and time.monotonic() - empty_since > _SECONDS_WITHOUT_WORKERS:
            raise ConnectionLost(f"the Dask cluster at {address} has no workers")
        return max(1, 2 * threads)

    try:
        # As a task's result, unlike scattered data, it outlives the loss of every worker.
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # "Large graph"
            sent = client.submit(bytes, pickle.dumps(calculator.loader()), pure=False)
        yield Workers(partial(client.get_executor(pure=False).submit, _on_a_worker, sent), capacity)
    finally:
        client.close()
