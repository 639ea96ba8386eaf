"""One run on this machine, from a game to its report."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from fairdraw.arguments import checked
from fairdraw.folder.read import OnDisk
from fairdraw.folder.write import CannotWrite, OutFolder
from fairdraw.games.own_copy import OwnCopy
from fairdraw.local.network import LocalNetwork, local_network
from fairdraw.options.attack import Attack
from fairdraw.options.computing import Computing
from fairdraw.options.quantities import Number, milliseconds
from fairdraw.options.terms import DEFAULT_HOUR, Options
from fairdraw.roles.auditor import copy_run, result_of
from fairdraw.roles.organiser import as_in_terms, refuse_if_closed
from fairdraw.terms.resolve import resolve, sealed_shape
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.sizes import footprint
from fairdraw_common.verifier import Result

_JOIN_SECONDS = 60


@checked
def run(
    game: Game,
    options: Options | None = None,
    attack: Attack | None = None,
    *,
    out: str | Path | None = None,
    processes: int | None = None,
    pace: Number | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Start a ledger, an evaluator and the players as processes, play one run, and stop them.

    `out` receives the transcript and the report. With `pace`, each round takes at least that long.
    A costly game's values are computed by `jobs` processes or a Dask `scheduler`, and kept in the
    file `cache`.
    """
    with started_run(game, options or Options(), attack, out, processes, pace) as local:
        return local.finish(progress or no_progress, computing)


@contextmanager
def started_run(
    game: Game,
    options: Options,
    attack: Attack | None = None,
    out: str | Path | None = None,
    processes: int | None = None,
    pace: Number | None = None,
) -> Iterator["LocalRun"]:
    """A run that is being played, for as long as the caller stays in the block."""
    pace_ms = 0 if pace is None else milliseconds("pace", pace)
    parameters = local_parameters(options, game)
    refuse_if_closed(parameters)
    game = as_in_terms(game, parameters)
    expected = footprint(parameters, len(game.players), parameters.samples).transcript_bytes
    folder = None if out is None else OutFolder(Path(out), expected)
    with local_network(game, parameters, attack, processes, pace_ms) as network:
        yield LocalRun(game, network, folder)


def local_parameters(options: Options, game: Game) -> Parameters:
    """The terms, with a shorter wait: here a player that is a minute late will never join."""
    if isinstance(options.join_timeout, float) and options.join_timeout == DEFAULT_HOUR:
        options = replace(options, join_timeout=_JOIN_SECONDS)
    return resolve(options, game)


@dataclass(frozen=True)
class LocalRun:
    """A run whose processes are playing. Its page is served for as long as they live."""

    game: Game
    network: LocalNetwork
    folder: OutFolder | None

    def finish(self, progress: Progress, computing: Computing | None = None) -> Report:
        """Wait for the close, and then work out the report and save it."""
        self.network.wait(progress)
        try:
            return self._conclude(progress, computing or {})
        except BadInput as error:
            # Neither a full disk nor a failing function may cost the run that was just played.
            again = f"fairdraw verify {self._kept_transcript()}{_needed_to_verify(self.game)}"
            raise BadInput(
                f"{error.template}\nThe transcript is kept. Evaluate it again: {again}"
            ) from None

    def _conclude(self, progress: Progress, computing: Computing) -> Report:
        network, folder = self.network, self.folder
        if folder:
            copy_run(network.files(), folder)
        result: Result
        if is_costly(self.game):
            # This process has its code and its workers. Predictions come from the transcript.
            own = OwnCopy(None if sealed_shape(self.game) else self.game, computing)
            with tempfile.TemporaryDirectory(prefix="fairdraw-") as scratch:
                copy_run(network.files(), OutFolder(Path(scratch)))
                run, values = network.invitation.run, folder.values if folder else None
                result = result_of(OnDisk(Path(scratch)), run, own, progress, values)
        else:
            progress("Verifying", 0, 0)
            result = network.result()
        if folder:
            folder.save_result(result)
        return result.report

    def _kept_transcript(self) -> Path:
        """Save the transcript in the run's folder, or else wherever there is room."""
        with suppress(CannotWrite):
            if self.folder:
                copy_run(self.network.files(), self.folder)
                return self.folder.transcript
        for parent in (tempfile.gettempdir(), Path.cwd(), Path.home()):
            with suppress(CannotWrite, OSError):
                spare = OutFolder(Path(tempfile.mkdtemp(prefix="fairdraw-", dir=parent)))
                copy_run(self.network.files(), spare)
                return spare.transcript
        raise CannotWrite("the run was played, but no folder has room for its transcript")


def _needed_to_verify(game: Game) -> str:
    """The flags with which `verify` finds a costly game's code or data."""
    if isinstance(game, PythonGame):
        return " --utility …"
    return " --game … --test …" if is_costly(game) and not sealed_shape(game) else ""
