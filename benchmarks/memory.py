"""Peak resident memory, as Linux counts it."""

import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil


def peak_megabytes(pid: int) -> float:
    """0 for a process that has ended."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return 0


@contextmanager
def peaks_of_children() -> Iterator[Counter[str]]:
    """The largest peak among this process's children, by the last word of their commands."""
    peaks: Counter[str] = Counter()
    over = threading.Event()

    def watch() -> None:
        while not over.wait(0.1):
            for child in psutil.Process().children():
                with suppress(psutil.Error, IndexError):
                    role = child.cmdline()[-1]
                    peaks[role] = max(peaks[role], peak_megabytes(child.pid))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        over.set()
        watcher.join()
