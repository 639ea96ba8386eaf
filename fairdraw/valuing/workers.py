"""Where values are computed: in this process, in local processes, or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from fairdraw_common.errors import BadInput, ConnectionLost, needs_extra, option

_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 60


class _InProcess(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@dataclass(frozen=True)
class Workers:
    """An executor, and how much work to keep it fed with."""

    executor: Executor
    capacity: Callable[[], int]
    """How many batches to have under way. Raises if none will ever finish."""

    @property
    def remote(self) -> bool:
        return not isinstance(self.executor, _InProcess)


IN_PROCESS = Workers(_InProcess(), lambda: 1)


def start_workers(jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    if jobs < 0:
        raise BadInput(f"{option('jobs')} cannot be negative")
    if scheduler is None:
        return nullcontext(IN_PROCESS) if jobs == 1 else _processes(jobs)
    if jobs != 1:
        raise BadInput(f"give {option('jobs')} or {option('scheduler')}, not both")
    return _cluster(scheduler)


@contextmanager
def _processes(jobs: int) -> Iterator[Workers]:
    from fairdraw.processes import cores, process_pool

    jobs = jobs or cores()
    with process_pool(jobs) as pool:
        yield Workers(pool, lambda: 2 * jobs)


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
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
        yield Workers(client.get_executor(pure=False), capacity)
    finally:
        client.close()
