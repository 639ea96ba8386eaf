"""Waves of simultaneous runs at the default round timeout, while other clients abuse the ledger."""

import asyncio
import multiprocessing
import resource
import threading
import time
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.memory import peak_megabytes
from benchmarks.resilience.hostile import Hostile, keep_up
from benchmarks.resilience.parties import assert_clean
from fairdraw import Options
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.net.event_loop import run_to_end
from tests.support.network import LedgerService, NetworkRun

RUNS, PLAYERS, WAVES = 100, 10, 3
TERMS = {"samples": 1000, "batch": 100, "round_timeout": Options.round_timeout}


def trial(folder: Path) -> str:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with LedgerService(folder) as ledger:
        peaks = [peak_megabytes(ledger.process.pid)]
        forking = multiprocessing.get_context("fork")
        ours, theirs = forking.Pipe()
        abuser = forking.Process(target=_abuse, args=(ledger, theirs), daemon=True)
        abuser.start()
        theirs.close()
        ours.recv()
        seconds = []
        for _ in range(WAVES):
            seconds.append(_wave(ledger))
            peaks.append(peak_megabytes(ledger.process.pid))
        ours.send("enough")
        abuses = ours.recv()
        abuser.join()
        assert "Traceback" not in ledger.log.read_text(), ledger.log.read_text()[-4000:]
    return (
        f"{WAVES} waves of {RUNS} runs of {PLAYERS} players took "
        f"{', '.join(f'{wave:.0f}' for wave in seconds)} s. Nobody was charged. The ledger's peak "
        f"at the start and after each wave: {', '.join(f'{peak:.0f}' for peak in peaks)} MB. "
        f"Bouts of abuse: {', '.join(f'{count:,} {name}' for name, count in abuses.items())}."
    )


def _wave(ledger: LedgerService) -> float:
    """Every player has a websocket of its own."""
    runs = [NetworkRun(ledger, Pair(PLAYERS), **TERMS) for _ in range(RUNS)]

    async def play() -> None:
        await asyncio.gather(*(run.playing(*map(run.party, range(PLAYERS))) for run in runs))

    began = time.perf_counter()
    run_to_end(play())
    seconds = time.perf_counter() - began
    for run in runs:
        assert_clean(run.report())
    return seconds


def _abuse(ledger: LedgerService, pipe: Connection) -> None:
    counts: Counter[str] = Counter()
    threads = [
        threading.Thread(
            target=keep_up, args=(abuse, lambda name: counts.update([name])), daemon=True
        )
        for abuse in Hostile(ledger).abuses()
    ]
    for thread in threads:
        thread.start()
    pipe.send("under way")
    pipe.recv()
    assert all(thread.is_alive() for thread in threads), "an abuse stopped early"
    pipe.send({name.replace("_", " "): count for name, count in counts.items()})
