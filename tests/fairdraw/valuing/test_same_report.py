"""A costly game's report is the same, byte for byte, however its values were computed."""

import pytest

import fairdraw
from fairdraw_common.errors import BadInput
from tests.support.memory import MemoryRun
from tests.support.refereed import RefereedRun

CODE = """
import math, os

calls = 0

def worth(coalition):
    global calls
    calls += 1
    if calls > int(os.environ.get("MOST_CALLS", calls)):
        raise RuntimeError("too many calls")
    return math.tanh(sum(ord(name) - 96 for name in coalition) / 50)
"""


def test_jobs_a_cluster_and_a_resumed_cache_agree(tmp_path, monkeypatch, cluster):
    players = ", ".join(f'"{name}"' for name in "lkjihgfedcba")
    (tmp_path / "game.json").write_text(f'{{"kind": "python", "players": [{players}]}}')
    (tmp_path / "code.py").write_text(CODE)
    utility, transcript = f"{tmp_path / 'code.py'}:worth", tmp_path / "transcript.jsonl"
    game = fairdraw.load_game(tmp_path / "game.json", utility=utility)
    transcript.write_bytes(MemoryRun(game, within="0.02", worth="0:1").finish().transcript)

    def report(**computing):
        return fairdraw.verify(transcript, utility=utility, **computing).model_dump_json()

    alone = report()
    assert '"kind":"margin"' in alone
    assert report(jobs=2) == report(scheduler=cluster[0]) == alone
    # Neither attempt alone may make enough calls.
    monkeypatch.setenv("MOST_CALLS", "600")
    with pytest.raises(BadInput, match="too many calls"):
        report(cache=tmp_path / "cache")
    assert report(cache=tmp_path / "cache") == alone

    # The workers are sent a game of predictions whole, since they have no files of it.
    folder, cache = RefereedRun(parties=9).write(tmp_path / "sealed"), tmp_path / "cache"
    ways = ({}, {"jobs": 2}, {"scheduler": cluster[0]}, {"cache": cache}, {"cache": cache})
    assert len({fairdraw.verify(folder, **way).model_dump_json() for way in ways}) == 1
