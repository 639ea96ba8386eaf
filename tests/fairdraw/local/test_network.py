"""A local run whose processes fail, or are slowed."""

import errno
import io
import time

import psutil
import pytest

from fairdraw import ConnectionLost, Options, run
from fairdraw.local.channel import Channel
from fairdraw.local.run import started_run
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.progress import no_progress
from fairdraw_player.net.rest import Rest
from tests.support.errors import refused
from tests.support.network import until


@pytest.mark.parametrize(
    ("fate", "cause"), [("kill", "every player's process ended"), ("suspend", "no player has")]
)
def test_a_run_whose_players_are_all_gone_fails(fate, cause, trio, monkeypatch):
    monkeypatch.setattr("fairdraw.local.network._START_SECONDS", 0)
    options = Options(samples=100_000, batch=1, round_timeout=0.5, join_timeout=0.5, patience=1)
    with started_run(trio, options, processes=1) as local:
        invitation = local.network.invitation
        until(lambda: Rest(invitation.ledger).status(invitation.run).round > 2)
        (players,) = (
            child for child in psutil.Process().children() if child.cmdline()[-1:] == ["players"]
        )
        getattr(players, fate)()
        with pytest.raises(ConnectionLost, match=cause):
            local.finish(no_progress)


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL, errno.EIO])
def test_only_a_dead_pipe_is_ignored(code):
    class Pipe(io.BytesIO):
        def write(self, data):
            raise OSError(code, "no")

    channel = Channel(io.BytesIO(), Pipe())
    if code == errno.EIO:
        with pytest.raises(OSError, match="no"):
            channel.send("hello")
    else:
        assert channel.send("hello") is None


def test_a_paced_run_takes_its_time_over_each_round():
    options = Options(samples=2, batch=1)
    with started_run(Pair(2), options, processes=1, pace="0.2s") as local:
        began = time.monotonic()
        local.network.wait(no_progress)
        assert time.monotonic() - began >= 4 * 0.2
    with refused("--pace can be at most 4s here"):
        run(Pair(2), options, pace=5)
