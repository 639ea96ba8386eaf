import asyncio
import re
from decimal import Decimal
from pathlib import Path

import pytest

import fairdraw
from tests.support.memory import EXAMPLES, MemoryRun


def test_the_docs_list_exactly_what_is_public():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    rows = re.findall(r"^\| (`.*?) \|", page.partition("## What is public")[2], re.MULTILINE)
    listed = {name for row in rows for name in re.findall(r"`(\w+)", row)}
    assert listed == set(fairdraw.__all__)
    assert all(getattr(fairdraw, name).__doc__ for name in listed)


def test_run_play_and_verify_inside_a_running_event_loop(ledger, tmp_path):
    async def notebook():
        game = fairdraw.load_game(EXAMPLES / "channels.csv")
        report = fairdraw.run(game, fairdraw.Options(samples=10, pot="9.99"), out=tmp_path / "out")
        assert sum(player.payout for player in report.players) == Decimal("9.99")
        assert fairdraw.verify(tmp_path / "out", run=report.run) == report
        with pytest.raises(fairdraw.InvalidTranscript):
            fairdraw.verify(tmp_path / "out", run="0" * 64)

        alone = fairdraw.define_game(["me"], lambda coalition: 5 * len(coalition))
        roster, options = [fairdraw.keygen("me", tmp_path / "me.key")], fairdraw.Options(gamma=1)
        invitation = fairdraw.create(alone, roster, options, ledger=ledger.url, token=ledger.token)
        played = fairdraw.play(invitation, tmp_path / "me.key", game=alone, out=tmp_path / "own")
        assert played.player("me").share == 5

    asyncio.run(notebook())


def test_python_spot_checks_as_the_command_does(tmp_path):
    game = fairdraw.define_game(["a", "b"], lambda coalition: len(coalition) ** 2)
    report = fairdraw.run(game, fairdraw.Options(samples=20, gamma=2), out=tmp_path)
    checked = fairdraw.verify(tmp_path, game=game, spot_check=4)
    assert (checked.players, checked.result) == (report.players, report.result)
    assert (report.basis, checked.basis, checked.verdict.pay) == ("computed", "claimed", False)
    values = tmp_path / "values.jsonl"
    values.write_text(values.read_text().replace('"4000000000000"', '"5000000000000"'))
    with pytest.raises(fairdraw.InvalidTranscript, match="at 5, but the function gives 4"):
        fairdraw.verify(tmp_path, game=game, spot_check=4)


def test_progress_shows_the_margin_while_values_are_computed(tmp_path):
    game = fairdraw.define_game(list("abcdefghijklmn"), lambda members: len(members) ** 2)
    run = MemoryRun(game, evaluations=900, worth="0:196").finish()
    (tmp_path / "transcript.jsonl").write_bytes(run.transcript)
    news = []
    fairdraw.verify(tmp_path, game=game, progress=lambda *told: news.append(told))
    first = next(at for at, (stage, _, _) in enumerate(news) if "within" in stage)
    assert all("within" in stage and total == 900 for stage, _, total in news[first:])
    assert news[first][1] < news[-1][1] <= 900
