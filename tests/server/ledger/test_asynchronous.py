"""An asynchronous round's clock, with no real time."""

import pytest

from fairdraw_server.ledger.asynchronous import RoundClock, has_started


def test_an_outage_extends_the_deadline():
    now = [0.0]
    clock = RoundClock(7200, now=lambda: now[0])
    for _ in range(30):
        now[0] += clock.interval
        clock.tick()
    assert clock.left == 7200 - 1800
    now[0] += 10**6
    assert clock.left == 7200 - 1800 - 2 * clock.interval
    assert RoundClock(7200, clock.elapsed, lambda: now[0]).left == 7200 - 1800


@pytest.mark.parametrize(
    ("height", "posted", "started"), [(1, 2, False), (1, 3, True), (2, 0, False), (3, 1, True)]
)
def test_the_first_round_waits_for_most_players_and_the_others_for_one(height, posted, started):
    assert has_started(height, posted, players=4) == started
