"""One run on this machine, from a game to its report."""

import shutil
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairdraw.games.python import evaluating
from fairdraw.local.network import LocalNetwork, local_network
from fairdraw.roles.cheaters import Attack
from fairdraw.roles.out_folder import OutFolder
from fairdraw.terms.options import Options, resolve
from fairdraw_common import verifier
from fairdraw_common.chain.transcript import file_chunks
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.sampling.parameters import Parameters

Ready = Callable[..., AbstractContextManager[Game]]
"""`fairdraw.games.python.evaluating`, with the user's options filled in."""

_JOIN_SECONDS = 60


def run(
    game: Game,
    options: Options | None = None,
    attack: Attack | None = None,
    *,
    out: str | Path | None = None,
    processes: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Report:
    """Start a ledger, an evaluator and the players as processes, play one run, and stop them.

    `out` receives the transcript and the report. `jobs` processes compute a Python game's values.
    """
    parameters = local_parameters(options or Options(), game)
    folder = None if out is None else OutFolder(Path(out))
    with local_network(game, parameters, attack, processes) as network:
        ready = partial(evaluating, jobs=jobs)
        return see_through(network, game, folder, ready, progress or no_progress)


def local_parameters(options: Options, game: Game) -> Parameters:
    """Here a player that has not joined within a minute never will."""
    if options.join_timeout == Options.join_timeout:
        options = replace(options, join_timeout=_JOIN_SECONDS)
    return resolve(options, game)


def see_through(
    network: LocalNetwork, game: Game, folder: OutFolder | None, ready: Ready, progress: Progress
) -> Report:
    network.wait(progress)
    if folder:
        folder.save_transcript(network.transcript())
    if isinstance(game, PythonGame):
        result = _evaluate_here(network, game, folder, ready, progress)
    else:
        progress("Verifying", 0, 0)
        result = network.result()
    if folder:
        folder.save_result(result)
    return result.report


def _evaluate_here(
    network: LocalNetwork, game: Game, folder: OutFolder | None, ready: Ready, progress: Progress
) -> verifier.Result:
    """A Python game's code is in this process. If it fails, the transcript must outlive it."""
    kept = folder or OutFolder(Path(tempfile.mkdtemp(prefix="fairdraw-")))
    if folder is None:
        kept.save_transcript(network.transcript())
    try:
        result = verifier.verify_transcript(
            file_chunks(kept.transcript),
            run=network.invitation.run,
            evaluating=lambda _: ready(game, progress=progress, publish_to=kept.values),
        )
    except BadInput as error:
        again = f"fairdraw verify {kept.transcript} --utility …"
        raise BadInput(
            f"{error.template}\nThe transcript is kept. Evaluate it again: {again}"
        ) from None
    if folder is None:
        shutil.rmtree(kept.path)
    return result
