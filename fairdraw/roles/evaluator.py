"""Starts an evaluator, and gives it what its own package lacks: a ledger's client, and folders."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from fairdraw.games.own_copy import OwnCopy
from fairdraw_common.verifier import OwnResult
from fairdraw_player.net.address import LedgerAddress
from fairdraw_player.net.rest import Rest
from fairdraw_server.evaluator.app import evaluator_app
from fairdraw_server.evaluator.work.jobs import give_way
from fairdraw_server.evaluator.work.uploads import VerifyFiles
from fairdraw_server.http.hosting import Listen, host


def serve_evaluator(
    ledger: LedgerAddress, own: OwnCopy, listen: Listen, on_ready: Callable[[str], None]
) -> None:
    """Serve this ledger's results until stopped. `own` values the costly game that it is of."""
    evaluating = partial(own.serving, progress=give_way)
    app = evaluator_app(partial(Rest, ledger), evaluating, _verify_folder)
    host(app, listen, on_ready, on_stop=app.state.stop)


def _verify_folder(folder: Path, verify: VerifyFiles) -> OwnResult:
    """Check a run's folder as `fairdraw verify` does, with the evaluator's own limits."""
    # Few evaluators are ever sent a folder, and these would slow every start.
    from fairdraw.folder.read import OnDisk
    from fairdraw.roles.auditor import check_folder, with_signatures

    files = OnDisk(folder)
    result, receipts = verify(files.transcript, files.attestation), files.receipts()
    check_folder(folder, result, receipts)
    return with_signatures(result, receipts)
