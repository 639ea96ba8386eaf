"""One run on this machine, from a game to its report."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from fairdraw.games.python.session import Computing, readying
from fairdraw.local.network import LocalNetwork, local_network
from fairdraw.roles.cheaters import Attack
from fairdraw.roles.out_folder import OutFolder
from fairdraw.terms.options import Options, is_given
from fairdraw.terms.resolve import resolve
from fairdraw_common import verifier
from fairdraw_common.chain.transcript import file_chunks
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.parameters import Parameters

_JOIN_SECONDS = 60


def run(
    game: Game,
    options: Options | None = None,
    attack: Attack | None = None,
    *,
    out: str | Path | None = None,
    processes: int | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Start a ledger, an evaluator and the players as processes, play one run, and stop them.

    `out` receives the transcript and the report. A Python game's values are computed by `jobs`
    processes or a Dask `scheduler`, and kept in the file `cache`.
    """
    with started_run(game, options or Options(), attack, out, processes) as local:
        return local.finish(progress or no_progress, **computing)


@contextmanager
def started_run(
    game: Game,
    options: Options,
    attack: Attack | None = None,
    out: str | Path | None = None,
    processes: int | None = None,
) -> Iterator["LocalRun"]:
    parameters = _local_parameters(options, game)
    folder = None if out is None else OutFolder(Path(out))
    with local_network(game, parameters, attack, processes) as network:
        yield LocalRun(game, network, folder)


def _local_parameters(options: Options, game: Game) -> Parameters:
    """Here a player that has not joined within a minute never will."""
    if not is_given(options, "join_timeout"):
        options = replace(options, join_timeout=_JOIN_SECONDS)
    return resolve(options, game)


@dataclass(frozen=True)
class LocalRun:
    """A run whose processes are playing. Its page is served for as long as they live."""

    game: Game
    network: LocalNetwork
    folder: OutFolder | None

    def finish(self, progress: Progress, **computing: Unpack[Computing]) -> Report:
        self.network.wait(progress)
        if self.folder:
            self.folder.save_transcript(self.network.transcript())
        if isinstance(self.game, CostlyGame):
            result = self._evaluate_here(progress, computing)
        else:
            progress("Verifying", 0, 0)
            result = self.network.result()
        if self.folder:
            self.folder.save_result(result)
        return result.report

    def _evaluate_here(self, progress: Progress, computing: Computing) -> verifier.Result:
        """A Python game's code is in this process. If it fails, the transcript must outlive it."""
        kept = self.folder or OutFolder(Path(tempfile.mkdtemp(prefix="fairdraw-")))
        if self.folder is None:
            kept.save_transcript(self.network.transcript())
        ready = readying(self.game, progress=progress, publish_to=kept.values, **computing)
        try:
            result = verifier.verify_transcript(
                file_chunks(kept.transcript), run=self.network.invitation.run, evaluating=ready
            )
        except BadInput as error:
            again = f"Evaluate it again: fairdraw verify {kept.transcript} --utility …"
            raise BadInput(f"{error.template}\nThe transcript is kept. {again}") from None
        if self.folder is None:
            shutil.rmtree(kept.path)
        return result
