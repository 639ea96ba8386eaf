"""kill -9 of the ledger and the players at random moments, over several runs."""

import random
import time
from collections import Counter
from pathlib import Path

from benchmarks.resilience.parties import Parties
from fairdraw import Options
from tests.support.network import LedgerService, until

KILLS = 200
RUNS = (
    Options(samples=150, batch=1, round_timeout=30),
    Options(protocol="seq", samples=300, batch=4, round_timeout=30),
)


def trial(folder: Path) -> str:
    kills: Counter[str] = Counter()
    reports = []
    with LedgerService(folder) as ledger:
        while kills.total() < KILLS:
            with Parties(ledger, 3, RUNS[len(reports) % len(RUNS)]) as parties:
                seen = _torment(ledger, parties, kills)
                reports.append(parties.finish())
                final = parties.transcript()
                assert all(map(final.startswith, seen)), "a block was lost or changed"
    return (
        f"{kills['ledger']} kills of the ledger and {kills['player']} of players, over "
        f"{len(reports)} runs and {sum(report.rounds for report in reports):,} rounds. Every "
        "transcript verifies, no block was lost, and nobody was charged."
    )


def _torment(ledger: LedgerService, parties: Parties, kills: Counter[str]) -> list[bytes]:
    """Until the run ends. Returns what the ledger had served before each of its deaths."""
    status = parties.status
    until(lambda: status().round > 0)
    seen = []
    while kills.total() < KILLS:
        if random.random() < 0.2:
            time.sleep(random.random())  # While the last victim is still recovering.
        else:
            height = status().round
            until(lambda height=height: (now := status()).round > height or now.state == "closed")
            time.sleep(random.random() / 20)
        if status().state == "closed":
            break
        if random.random() < 0.5:
            seen.append(parties.transcript())
            ledger.kill()
            ledger.start()
            kills["ledger"] += 1
        else:
            parties.kill_and_restart(random.choice(list(parties.processes)))
            kills["player"] += 1
    return seen
