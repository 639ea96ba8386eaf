"""The data valuation example on a real scheduler and two real workers."""

import numpy as np
import pytest

from fairdraw.games.loading import define_game, load_game
from fairdraw_common.errors import BadInput, ConnectionLost
from tests.support.memory import EXAMPLES
from tests.support.values import evaluating


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1"])
def test_what_is_no_address_is_bad_input(address):
    game = define_game(["a"], len)
    with pytest.raises(BadInput, match="not an address"), evaluating(game, scheduler=address):
        pass


def test_a_cluster_values_a_data_game_from_its_own_copy_of_the_files(cluster, tmp_path):
    (tmp_path / "rows.csv").write_text("who,x,y\na,1,2\na,2,3\nb,3,7\nb,5,9\nc,4,4\n")
    (tmp_path / "test.csv").write_text("x,y\n1,2\n2,4\n4,8\n")
    settings = {"test": tmp_path / "test.csv", "target": "y", "model": "ridge", "metric": "r2"}
    game = load_game(tmp_path / "rows.csv", owner="who", **settings)
    with evaluating(game, scheduler=cluster[0]) as spread:
        assert spread.counts(range(8)) == game.counts(range(8))
    assert game.total > 0


def test_a_cluster_that_loses_a_worker_agrees_with_one_core(cluster):
    address, scheduler, workers = cluster
    game = load_game(
        EXAMPLES / "data_valuation.json", utility=f"{EXAMPLES / 'data_valuation.py'}:accuracy"
    )
    orders = np.array([np.arange(20) * step % 20 for step in (3, 11)])
    orders = np.concatenate([orders, orders[:, ::-1]])
    with evaluating(game) as alone:
        expected = alone.marginals(orders)
    assert {game.players[i] for i in expected.sum(axis=0).argsort()[:2]} == {"owner07", "owner14"}

    def kill_a_worker(stage, done, total):
        if done > total // 10:
            workers[0].kill()

    with evaluating(game, scheduler=address, progress=kill_a_worker) as spread:
        assert spread.marginals(orders).tolist() == expected.tolist()
        assert workers[0].wait() == -9
        scheduler.kill()
        with pytest.raises(ConnectionLost, match="scheduler"):
            spread.value([1, 2])
