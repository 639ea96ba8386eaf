"""When a round closes, on a clock that the test moves."""

import random

import pytest

from fairdraw_common.games.kinds.pair import Pair
from fairdraw_server.ledger.timekeeper import Timekeeper
from tests.support.memory import MemoryRun

ROUND, JOIN, PATIENCE, DAY = 10, 300, 2, 86_400
PARAMETERS = MemoryRun(
    Pair(3), samples=1, round_timeout=ROUND, join_timeout=JOIN, patience=PATIENCE
).terms.parameters
EVERYONE = (0, 1, 2)


class Room:
    """A timekeeper, and the players who answer its roll calls."""

    def __init__(self, *joined):
        self.now, self.answering = 0.0, set()
        self.keeper = Timekeeper(PARAMETERS, 3, lambda: self.now)
        self.come(*joined)

    def come(self, *players):
        for player in players:
            self.answering.add(player)
            self.keeper.connect([player])

    def go(self, *players):
        self.answering -= set(players)
        self.keeper.disconnect(players)

    def post(self, *players):
        for player in players:
            self.keeper.accept_entry(player)

    def next_round(self, due=EVERYONE):
        assert self.keeper.round_is_over
        self.keeper.open_round(due, joining=False)
        return self

    def wait(self, seconds=DAY):
        """The seconds until the round was over, or None if it was not."""
        began, presence = self.now, self.keeper.presence
        while not self.keeper.round_is_over:
            step = max(1e-6, presence.until_call(self.keeper.deadline))
            if self.now + step > began + seconds:
                self.now = began + seconds
                return None
            self.now += step
            presence.call()
            for player in self.answering:
                self.keeper.hear([player])
        return round(self.now - began, 3)


@pytest.fixture
def room():
    return Room(*EVERYONE).next_round()


@pytest.fixture(params=["cut off", "silently"])
def after_outage(request, room):
    """Nobody has been there for a day."""
    room.wait(3)
    room.go(*EVERYONE) if request.param == "cut off" else room.answering.clear()
    assert room.wait() is None
    assert room.keeper.presence.paused
    return room


def test_a_round_closes_when_all_have_posted_or_at_its_deadline(room):
    room.post(0, 1)
    assert room.wait() == ROUND
    room.next_round().post(*EVERYONE)
    assert room.wait() == 0


def test_the_start_waits_for_the_join_timeout_from_the_first_arrival():
    room = Room()
    assert room.wait() is None
    room.come(0)
    assert room.wait() == JOIN
    assert room.next_round().wait() == ROUND


def test_nothing_is_sealed_for_nobody_though_nobody_is_awaited(room):
    room.post(*EVERYONE)
    room.go(*EVERYONE)
    assert room.wait() is None
    room.come(1)
    assert room.wait() == 0


def test_the_first_to_return_waits_the_join_timeout_for_the_others(after_outage):
    after_outage.come(0)
    after_outage.post(0)
    assert after_outage.wait() == JOIN
    assert after_outage.next_round().wait() == ROUND


def test_the_last_to_return_has_a_whole_round(after_outage):
    after_outage.come(0, 1)
    after_outage.post(0, 1)
    assert after_outage.wait(JOIN - 5) is None
    after_outage.come(2)
    assert after_outage.wait() == ROUND


def test_time_passes_for_the_absent_only_while_somebody_waits(after_outage):
    after_outage.come(0)
    after_outage.wait(100)
    after_outage.go(0)
    assert after_outage.wait() is None
    after_outage.come(0)
    after_outage.post(0)
    assert after_outage.wait() == pytest.approx(JOIN - 100, abs=ROUND / 4)


def test_finishing_the_open_round_does_not_leave_the_others_behind(room):
    room.post(1, 2)
    room.go(*EVERYONE)
    room.come(0)
    room.post(0)
    room.next_round().post(0)
    assert room.wait() == JOIN


def test_those_who_waited_out_the_start_are_excused_afresh():
    room = Room(1, 2)
    room.wait(JOIN - 5)
    room.go(1, 2)
    room.come(0)
    assert room.wait() < ROUND
    room.next_round().post(0)
    assert room.wait() > JOIN - ROUND


@pytest.mark.parametrize("begins", [0, 4, 9.9])
def test_a_silence_across_the_deadline_charges_nobody(room, begins):
    room.post(0)
    room.wait(begins)
    room.answering.clear()
    assert room.wait(ROUND + 4 - begins) is None
    room.answering.add(0)
    assert room.wait() == pytest.approx(JOIN, abs=ROUND / 4)


def test_a_player_that_had_dropped_out_is_not_waited_for_after_a_pause(room):
    for _ in range(PATIENCE):
        room.keeper.count_misses(EVERYONE, posted=(0, 1))
    room.go(*EVERYONE)
    room.come(0, 1)
    room.post(0, 1)
    assert room.wait() == 0


def test_leaving_and_returning_gains_a_cheater_no_time_while_another_stays(room):
    room.post(0, 1)
    while room.wait(1) is None:
        room.go(2)
        room.come(2)
    assert room.now == pytest.approx(ROUND, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_no_pattern_of_pauses_holds_a_round_open_for_ever(room, seed):
    """The honest players' link keeps failing, and the cheater comes and goes as suits it."""
    chance, stays = random.Random(seed), 0
    room.post(0, 1)
    while room.wait(5) is None:
        room.go(*EVERYONE)
        room.now += chance.uniform(0, JOIN)
        room.come(*chance.choice([(0, 1), (2, 0, 1), (0, 1, 2)]))
        stays += 1
        assert stays < JOIN
    assert room.keeper.presence.attended <= JOIN + 2 * ROUND


def test_a_run_is_abandoned_only_after_an_unbroken_pause_of_its_join_timeout(room):
    for _ in range(2):
        room.go(*room.answering)
        room.wait(JOIN - 1)
        assert not room.keeper.is_abandoned
        room.come(0)
    room.go(0)
    room.wait(JOIN)
    assert room.keeper.is_abandoned
