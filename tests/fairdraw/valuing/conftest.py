import re
import subprocess
import sys
from contextlib import ExitStack

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, its process and the workers' processes."""

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=tmp_path)
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def logged(process, pattern):
        return next(found for line in process.stderr if (found := re.search(pattern, line)))

    with ExitStack() as stack:
        scheduler = start("scheduler", "--port", "0")
        address = logged(scheduler, r"Scheduler at: +(\S+)")[1]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path)]
        workers = [start("worker", address, *options) for _ in range(2)]
        for worker in workers:
            logged(worker, "Registered to")
        yield address, scheduler, workers
