"""A run whose players are `fairdraw play` processes, each with its own key and journal."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import fairdraw
from fairdraw_common.api.rest import RunStatus
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.net.address import Invitation
from tests.support.network import FAIRDRAW, PATIENCE, LedgerService


class Parties:
    def __init__(
        self,
        ledger: LedgerService,
        count: int,
        options: fairdraw.Options,
        url: str | None = None,
        *,
        first_url: str | None = None,
        flags: Sequence[str] = (),
    ) -> None:
        """The players dial `url` in place of the ledger's own, and the first one `first_url`."""
        game, self._ledger = Pair(count), ledger
        self._folder = Path(tempfile.mkdtemp(dir=ledger.folder))
        roster = [fairdraw.keygen(name, self._folder / f"{name}.key") for name in game.players]
        invitation = fairdraw.create(game, roster, options, ledger=ledger.url, token=ledger.token)
        self.run = Invitation.parse(invitation).run
        urls = dict.fromkeys(game.players, url) | {game.players[0]: first_url or url}
        self._commands = {
            name: ["play", invitation.replace(ledger.url, urls[name] or ledger.url), *flags]
            for name in game.players
        }
        self.processes = {name: self._start(name) for name in game.players}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for process in self.processes.values():
            process.kill()
            process.wait()

    def kill_and_restart(self, name: str) -> None:
        self.processes[name].kill()
        self.processes[name].wait()
        self.processes[name] = self._start(name)

    def status(self) -> RunStatus:
        return self._ledger.rest.status(self.run)

    def transcript(self) -> bytes:
        return b"".join(self._ledger.rest.transcript(self.run))

    def finish(self) -> fairdraw.Report:
        """Every player ends well, holds the ledger's very transcript, and is charged nothing."""
        for name, process in self.processes.items():
            assert process.wait(5 * PATIENCE) == 0, (self._folder / f"{name}.log").read_text()
            assert (self._folder / name / "transcript.jsonl").read_bytes() == self.transcript()
        report = fairdraw.verify(f"{self._ledger.url}/v1/runs/{self.run.hex()}")
        assert_clean(report)
        return report

    def _start(self, name: str) -> subprocess.Popen[bytes]:
        command = [*self._commands[name], "--key", f"{name}.key", "--out", name, "--yes"]
        with (self._folder / f"{name}.log").open("a") as log:
            return subprocess.Popen([*FAIRDRAW, *command], cwd=self._folder, stdout=log, stderr=log)


def assert_clean(report: fairdraw.Report) -> None:
    assert report.status == "complete", report
    assert not any(player.withheld or player.absent for player in report.players), report
