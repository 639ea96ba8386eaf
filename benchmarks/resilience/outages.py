"""Failures that are no player's fault: a dead or slow network, and a ledger that is gone."""

import time
from pathlib import Path

from benchmarks.resilience.parties import Parties
from fairdraw import Options
from tests.support.network import PATIENCE, LedgerService, until
from tests.support.relay import Relay

ROUND_SECONDS, DEADLINES = 2, 10
LATE_SECONDS = 12
BYTES_A_SECOND = 25_000


def cutoff(folder: Path) -> str:
    """Every player is cut off twice: with its connection closed, and with it left open."""
    options = Options(samples=600, batch=1, round_timeout=ROUND_SECONDS)
    assert options.patience < DEADLINES
    with (
        LedgerService(folder) as ledger,
        Relay(ledger) as relay,
        Parties(ledger, 3, options, relay.url) as parties,
    ):
        height = 0
        for fail in (relay.cut, relay.freeze):
            until(lambda height=height: parties.status().round > height + 20)
            fail()
            time.sleep(DEADLINES * ROUND_SECONDS)
            status = parties.status()
            assert status.paused, status
            height = status.round
            relay.mend()
        report = parties.finish()
    return (
        f"3 players were all cut off for {DEADLINES} deadlines of {ROUND_SECONDS} s, once openly "
        f"and once silently, and drew {report.samples} samples. Nobody was charged."
    )


def restart(folder: Path) -> str:
    """The ledger dies in a `seeded` commit round, and the players give up and return one by one."""
    flags = ["--give-up-after", "1"]
    with (
        LedgerService(folder) as ledger,
        Relay(ledger, up=400) as slow,  # So that the first player's commitment is still on its way.
        Parties(ledger, 3, Options(protocol="seeded"), first_url=slow.url, flags=flags) as parties,
    ):
        until(lambda: parties.status().phase == "commit")
        ledger.kill()
        assert [process.wait(PATIENCE) for process in parties.processes.values()] == [1, 1, 1]
        ledger.start()
        for name in parties.processes:
            time.sleep(LATE_SECONDS)
            assert parties.status().phase == "commit"
            parties.kill_and_restart(name)
        report = parties.finish()
    assert len(report.guarantee.covers) == 3
    return (
        f"After the restart 3 players came back {LATE_SECONDS} s apart, with a round timeout of "
        f"{Options.round_timeout} s. All are covered, and nobody was charged."
    )


def throttle(folder: Path) -> str:
    """One player takes far longer than a ping's timeout to download each block."""
    options = Options(samples=6000, batch=6000, round_timeout=200)
    with (
        LedgerService(folder) as ledger,
        Relay(ledger, down=BYTES_A_SECOND) as slow,
        Parties(ledger, 5, options, first_url=slow.url) as parties,
    ):
        parties.finish()
        largest = max(map(len, parties.transcript().splitlines()))
    assert slow.websockets == 1, "it lost its connection"
    return (
        f"One of 5 players read blocks of up to {largest / 1e6:.2f} MB at "
        f"{BYTES_A_SECOND // 1000} kB/s, and never lost its connection. Nobody was charged."
    )
