"""Verifies a run wherever it is: in a file, in a folder or on a ledger."""

import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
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
from fairdraw.games.own_copy import OwnCopy
from fairdraw.games.own_copy import OwnGame as OwnGame  # TRANSITION
from fairdraw.options.computing import Computing
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.chain.transcript import file_chunks, parse_run_id
from fairdraw_common.errors import BadInput, InvalidTranscript, option
from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress, batches_in_total, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.results.signatures import signatures_on
from fairdraw_common.statements.attestation import bounded
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Terms, check_values
from fairdraw_common.values import choose_source
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_player.net.address import Invitation
from fairdraw_player.storage.keyfile import load_key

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
    with ExitStack() as stack:
        fresh = None
        if folder and not spot_check:
            # The folder may hold another run, whose values stay until this one is known to be good.
            scratch = tempfile.TemporaryDirectory(prefix=".fairdraw-", dir=folder.path)
            fresh = Path(stack.enter_context(scratch), VALUES)
        own = OwnCopy(game, computing)
        result = result_of(found, pinned, own, progress, fresh, spot_check=spot_check)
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
    own: OwnCopy | OwnGame,
    progress: Progress | None,
    publish_to: Path | None = None,
    *,
    spot_check: int | None = None,
    known: Mapping[int, int] | None = None,
    **computing: Unpack[Computing],  # TRANSITION
) -> OwnResult:
    """Verify a run's files with what the user has of its game.

    `publish_to` receives the values of a costly game, if they are computed here. `known` holds
    values, by mask, that the user worked out otherwise, and that a custodian must have signed too.
    """
    if not isinstance(own, OwnCopy):  # TRANSITION
        own = OwnCopy(own, computing)
    if spot_check is not None and spot_check < 1:
        raise BadInput(f"{option('spot_check')} must be at least 1")
    progress = batches_in_total(progress or no_progress)
    publish = partial(OutFolder(publish_to.parent).write, publish_to.name) if publish_to else None
    at_hand = AtHand(
        partial(own.evaluating, progress=progress, publish=publish, briefly=bool(spot_check)),
        has_copy=own.is_given,
        attestation=source.attestation,
        published=source.values,
        spot_check=spot_check,
        known=known or {},
    )
    result = verify_transcript(source.transcript, run=run, at_hand=at_hand, progress=progress)
    if result.values or not result.costly:
        return result
    return replace(result, values=digest_of_values(publish_to or source.values))


@contextmanager
def before_joining(terms: Terms, game: Game, own: OwnCopy, progress: Progress) -> Iterator[Game]:
    """The run's game with such values as a player has before the draw, if they suit the terms."""
    at_hand = AtHand(partial(own.evaluating, progress=progress), has_copy=own.is_given)
    with choose_source(terms, game, at_hand).valued() as valued:
        check_values(terms, valued)
        yield valued


def with_signatures(result: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    """The result with these receipts counted for or against it."""
    if not receipts:
        return result
    signatures = signatures_on(result.report, result.terms, result.values, receipts)
    return replace(result, report=result.report.model_copy(update={"signatures": signatures}))


def copy_run(source: Source, folder: OutFolder) -> None:
    """Copy a run's transcript and any attestation into a folder."""
    folder.save_transcript(source.transcript)
    if attestation := source.attestation():
        folder.write(ATTESTATION, bounded(attestation))


def pinned_run(source: str, run: str | None) -> bytes | None:
    """The id of the run that the user insists on: `run`, or else that in an invitation."""
    if run is not None:
        return Invitation.parse(run).run if is_url(run) else parse_run_id(run)
    return Invitation.parse(source).run if is_invitation(source) else None


def read_pass(key_file: Path, run: bytes) -> str:
    """A pass with which this key's owner may read a private run for a day."""
    return issue_pass(load_key(key_file), run, int(time.time()) + PASS_SECONDS)


def _check_files(place: Path, result: OwnResult, receipts: Sequence[Receipt]) -> None:
    """Refuse a folder with false figures or a bad receipt.

    A ledger's bad receipts are merely not counted, since it could otherwise block any result.
    """
    if place.is_dir():
        check_saved_figures(place, result.report)
        faults = (receipt.fault(result.terms) for receipt in receipts)
        if fault := next(filter(None, faults), None):
            raise InvalidTranscript(
                f"in {place / RECEIPTS}, {fault}. The transcript itself is sound"
            )


def _holds(folder: OutFolder, source: OnDisk) -> bool:
    """Whether a report of this transcript can go in the folder as it is."""
    return not folder.transcript.exists() or folder.transcript.samefile(source.file)
