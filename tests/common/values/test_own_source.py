"""One registration gives `verify` another source of values, with its basis and its checks."""

import json
import os
from pathlib import Path

import fairdraw
from tests.support.memory import MemoryRun
from tests.support.network import cli


def test_a_source_of_values_from_outside_the_source_tree(tmp_path):
    (tmp_path / "game.json").write_text(json.dumps({"kind": "python", "players": [*"abcdef"]}))
    (tmp_path / "code.py").write_text("def worth(members): return len(members) ** 2")
    code = ("--utility", f"{tmp_path / 'code.py'}:worth")
    game = fairdraw.load_game(tmp_path / "game.json", utility=code[1])
    run = MemoryRun(game, within="0.01", worth="0:36").finish()
    (tmp_path / "run.jsonl").write_bytes(run.transcript)
    archive = {mask: 10**12 * mask.bit_count() ** 2 for mask in range(64)}
    path = [str(Path(__file__).with_name("toy")), os.environ.get("PYTHONPATH", "")]
    toy = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path)), "ARCHIVE": "archive"}

    def verify(*options, status):
        (tmp_path / "archive").write_text(json.dumps(list(archive.items())))
        return cli("verify", "run.jsonl", "--json", *options, status=status, env=toy, cwd=tmp_path)

    report = json.loads(verify(status=0).stdout)
    assert (report["basis"], report["verdict"]["pay"]) == ("claimed", False)
    assert [player["share"] for player in report["players"]] == [6] * 6
    archive[min(archive.keys() - {int(pin.coalition[::-1], 2) for pin in run.terms.pins})] += 1
    assert "the archive holds a false value" in verify(*code, status=3).stderr
