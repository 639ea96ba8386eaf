"""Times a run of real processes, from its invitation to its verified report."""

import time
from dataclasses import dataclass

from fairdraw import Attack, Game, Options, Report
from fairdraw.local.run import started_run
from fairdraw_common.progress import no_progress


@dataclass(frozen=True)
class Timed:
    report: Report
    drawing: float
    """Seconds until the ledger closed the run."""
    total: float
    """Seconds until the evaluator had verified every sample."""
    transcript_bytes: int


def timed_run(game: Game, options: Options, attack: Attack | None = None) -> Timed:
    with started_run(game, options, attack) as local:
        network, began = local.network, time.perf_counter()
        network.wait(no_progress)
        drawn = time.perf_counter()
        report = network.result().report
        verified = time.perf_counter()
        return Timed(report, drawn - began, verified - began, sum(map(len, network.transcript())))
