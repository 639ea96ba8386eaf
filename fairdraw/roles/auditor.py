"""Verifies a run wherever it is: in a file, in a folder or on a ledger."""

import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from fairdraw.arguments import checked
from fairdraw.folder.check import check_saved_figures
from fairdraw.folder.read import (
    OnDisk,
    Source,
    digest_of_values,
    is_invitation,
    is_url,
    source_at,
)
from fairdraw.folder.write import ATTESTATION, RECEIPTS, VALUES, OutFolder
from fairdraw.games.data.files import DataFiles
from fairdraw.options.computing import Computing
from fairdraw.valuing.session import readying
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.chain.transcript import file_chunks, parse_run_id
from fairdraw_common.errors import BadInput, InvalidTranscript, option
from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress, batches_in_total, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.results.signatures import signatures_on
from fairdraw_common.statements.attestation import bounded
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.source import Custody
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_player.net.address import Invitation
from fairdraw_player.storage.keyfile import load_key

OwnGame = Game | DataFiles | None
"""The caller's own copy of a run's game, or the files of a data game, if it has any."""

PASS_SECONDS = 24 * 3600


@checked
def verify(
    source: str | Path,
    *,
    run: str | None = None,
    game: OwnGame = None,
    token: str | None = None,
    key: str | Path | None = None,
    ca_file: str | Path | None = None,
    out: str | Path | None = None,
    spot_check: int | None = None,
    values: str | Path | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Check a transcript, and return its report. Raises `InvalidTranscript` if it fails.

    `source` is a file, a URL, or a folder, whose own figures must then be right too. `run` is the
    run id or the invitation: without it, nobody has checked whose keys signed. A private run needs
    the operator's `token` or a player's `key`. A costly game needs `game`, for its code or data,
    unless a custodian has attested. With `spot_check`, only so many values are computed again.
    """
    place, pinned = str(source), pinned_run(str(source), run)
    if key and pinned:
        token = read_pass(Path(key), pinned)
    values = Path(values) if values else None
    found = source_at(place, values, token, ca_file)
    folder = None if out is None else OutFolder(Path(out))
    receipts = found.receipts()
    if folder and is_url(place):
        copy_run(found, folder)
        found = OnDisk(folder.path, values)
    with tempfile.TemporaryDirectory(prefix="fairdraw-") as scratch:
        # The folder may hold another run, whose values stay until this one is known to be good.
        fresh = Path(scratch, VALUES) if folder and not spot_check else None
        result = result_of(found, pinned, game, progress, fresh, spot_check, **computing)
        if not is_url(place):
            _check_files(Path(place), result, receipts)
        result = with_signatures(result, receipts)
        if folder and isinstance(found, OnDisk):
            if not _holds(folder, found):
                copy_run(OnDisk(found.file, values), folder)
            if fresh and fresh.exists():
                folder.write(VALUES, file_chunks(fresh))
            folder.save_receipts(one for one in receipts if not one.fault(result.terms))
            folder.save_result(result)
    return result.report


def result_of(
    source: Source,
    run: bytes | None,
    own: OwnGame,
    progress: Progress | None,
    publish_to: Path | None = None,
    spot_check: int | None = None,
    **computing: Unpack[Computing],
) -> OwnResult:
    """`publish_to` receives the values of a costly game, if they are computed here."""
    progress = progress and batches_in_total(progress)
    has_data = own is not None or computing.get("utility") is not None
    if spot_check is not None and spot_check < 1:
        raise BadInput(f"{option('spot_check')} must be at least 1")
    checker = readying(own, progress=progress, **computing) if has_data or spot_check else None
    ready = readying(
        own,
        progress=progress,
        publish_to=publish_to,
        published=source.values,
        spot_check=spot_check,
        **computing,
    )
    result = verify_transcript(
        source.transcript,
        run=run,
        evaluating=ready,
        progress=progress or no_progress,
        custody=Custody(source.attestation, checker, spot_check),
    )
    if result.values or not result.costly:
        return result
    return replace(result, values=digest_of_values(publish_to or source.values))


def with_signatures(result: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    if not receipts:
        return result
    signatures = signatures_on(result.report, result.terms, result.values, receipts)
    return replace(result, report=result.report.model_copy(update={"signatures": signatures}))


def copy_run(source: Source, folder: OutFolder) -> None:
    folder.save_transcript(source.transcript)
    if attestation := source.attestation():
        folder.write(ATTESTATION, bounded(attestation))


def pinned_run(source: str, run: str | None) -> bytes | None:
    """An invitation names its run, and so pins it."""
    if run is not None:
        return Invitation.parse(run).run if is_url(run) else parse_run_id(run)
    return Invitation.parse(source).run if is_invitation(source) else None


def read_pass(key_file: Path, run: bytes) -> str:
    return issue_pass(load_key(key_file), run, int(time.time()) + PASS_SECONDS)


def _check_files(place: Path, result: OwnResult, receipts: Sequence[Receipt]) -> None:
    """A ledger's bad receipts are only not counted, or it could block a result. A folder's fail."""
    if place.is_dir():
        check_saved_figures(place, result.report)
        for fault in filter(None, (receipt.fault(result.terms) for receipt in receipts)):
            raise InvalidTranscript(
                f"in {place / RECEIPTS}, {fault}. The transcript itself is sound"
            )


def _holds(folder: OutFolder, source: OnDisk) -> bool:
    """Whether a report of this transcript can go in the folder as it is."""
    return not folder.transcript.exists() or folder.transcript.samefile(source.file)
