"""Verifies a run wherever it is: in a file, in a folder or on a ledger."""

import filecmp
import hashlib
import logging
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from fairdraw.arguments import checked
from fairdraw.folder.check import check_saved_files
from fairdraw.folder.read import (
    OnDisk,
    RunFiles,
    digest_of_values,
    files_at,
    is_invitation,
    is_url,
    unpacked,
)
from fairdraw.folder.write import ATTESTATION, RECEIPTS, VALUES, CannotWrite, OutFolder
from fairdraw.games.own_copy import OwnCopy, OwnGame
from fairdraw.games.predictions import read_outcomes
from fairdraw.options.computing import Computing
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.chain.transcript import file_chunks, parse_run_id
from fairdraw_common.errors import BadInput, InvalidTranscript, option
from fairdraw_common.games.game import Game
from fairdraw_common.games.predictions.contest import Contest, Outcomes
from fairdraw_common.progress import Progress, batches_in_total, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.results.signatures import with_receipts
from fairdraw_common.statements.attestation import bounded
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Terms, check_values
from fairdraw_common.values import choose_source
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_player.net.address import Invitation
from fairdraw_player.storage.keyfile import load_key

PASS_SECONDS = 24 * 3600
_log = logging.getLogger("fairdraw.verify")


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
    truth: Any = None,
    reading: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Check a transcript, and return its report. Raises `InvalidTranscript` if it fails.

    `source` is a file, a URL, or a folder or its zip file, whose own statement must then be true.
    `run` is the run id or the invitation: without it, nobody has checked whose keys signed. A
    private run needs the operator's `token` or a player's `key`.

    A game of data or code needs `game`, unless a custodian has attested. With `spot_check`, only so
    many values are computed again. A referee's outcomes are held to `truth`, a file or DataFrame,
    and `reading` has options for it such as `decimal`.
    """
    pinned = pinned_run(str(source), run)
    if key and pinned:
        token = read_pass(Path(key), pinned)
    values, own = Path(values) if values else None, OwnCopy(game, computing)
    outcomes = None if truth is None else outcomes_reader(truth, reading)
    folder = None if out is None else OutFolder(Path(out))
    with unpacked(str(source)) as place, ExitStack() as stack:
        found = files_at(place, values, token, ca_file)
        receipts, fresh = found.receipts(), None
        if folder and is_url(place):
            copy_run(found, folder)
            found = OnDisk(folder.path, values)
        if folder and not spot_check:
            # The folder may hold another run, whose values stay until this one is known to be good.
            scratch = tempfile.TemporaryDirectory(prefix=".fairdraw-", dir=folder.path)
            fresh = Path(stack.enter_context(scratch), VALUES)
        result = result_of(
            found, pinned, own, progress, fresh, spot_check=spot_check, truth=outcomes
        )
        if (spot_check or values) and not result.costly:
            _log.warning("This run's terms hold its whole game, so every value was computed.")
        if not is_url(place) and Path(place).is_dir():
            check_folder(Path(place), result, receipts)
        if folder and isinstance(found, OnDisk):
            used = found.values if result.report.basis == "claimed" else fresh
            return _save(folder, OnDisk(found.file, values), used, result, receipts).report
    return with_signatures(result, receipts).report


def result_of(
    source: RunFiles,
    run: bytes | None,
    own: OwnCopy,
    progress: Progress | None,
    publish_to: Path | None = None,
    *,
    spot_check: int | None = None,
    known: Mapping[int, int] | None = None,
    truth: Callable[[Contest], Outcomes] | None = None,
) -> OwnResult:
    """Verify a run's files with what the user has of its game.

    `publish_to` receives the values of a costly game, if they are computed here. `known` holds
    values, by mask, that the user worked out otherwise, and that a custodian must have signed too.
    """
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
        truth=truth,
    )
    result = verify_transcript(source.transcript, run=run, at_hand=at_hand, progress=progress)
    if result.values or not result.costly:
        return result
    return replace(result, values=digest_of_values(publish_to or source.values))


@contextmanager
def before_joining(terms: Terms, game: Game, own: OwnCopy, progress: Progress) -> Iterator[Game]:
    """The run's game with such values as a player has before the draw, if they suit the terms."""
    at_hand = AtHand(partial(own.evaluating, progress=progress), has_copy=own.is_given)
    source = choose_source(terms, game, at_hand)
    if source.waits_for_close:
        yield own.bound(game)
        return
    with source.valued() as valued:
        check_values(terms, valued)
        yield valued


def outcomes_reader(truth: Any, reading: Mapping[str, Any] | None) -> Callable[[Contest], Outcomes]:
    """Reads a file or DataFrame of outcomes, once the run's questions are known."""
    hints = {name: hint for name, hint in (reading or {}).items() if hint is not None}
    if unknown := sorted(hints.keys() - {"decimal", "sheet", "encoding"}):
        raise BadInput(f"{option(unknown[0])} is not an option for reading {option('truth')}")
    return partial(read_outcomes, source=truth, **hints)


def with_signatures(result: OwnResult, receipts: Sequence[Receipt]) -> OwnResult:
    """The result with these receipts counted for or against it."""
    report = with_receipts(result.report, result.terms, result.values, receipts)
    return replace(result, report=report)


def copy_run(source: RunFiles, folder: OutFolder) -> None:
    """Copy a run's transcript and any attestation into a folder."""
    folder.save_transcript(source.transcript)
    if attestation := source.attestation():
        save_attestation(attestation, folder)


def save_attestation(chunks: Iterable[bytes], folder: OutFolder) -> None:
    """Write an attestation into a folder. One that differs is set aside, since it may be proof."""
    arrived, held = folder.write(f".{ATTESTATION}", bounded(chunks)), folder.path / ATTESTATION
    try:
        if held.exists() and not filecmp.cmp(held, arrived, shallow=False):
            with held.open("rb") as file:
                stamp = hashlib.file_digest(file, "sha256").hexdigest()[:12]
            held.replace(held.with_stem(f"{held.stem}-{stamp}"))
        arrived.replace(held)
    except OSError as error:
        raise CannotWrite(f"cannot replace {held}: {error.strerror}") from None


def pinned_run(source: str, run: str | None) -> bytes | None:
    """The id of the run that the user insists on: `run`, or else that in an invitation."""
    if run is not None:
        return Invitation.parse(run).run if is_url(run) else parse_run_id(run)
    return Invitation.parse(source).run if is_invitation(source) else None


def read_pass(key_file: Path, run: bytes) -> str:
    """A pass with which this key's owner may read a private run for a day."""
    return issue_pass(load_key(key_file), run, int(time.time()) + PASS_SECONDS)


def check_folder(folder: Path, result: OwnResult, receipts: Sequence[Receipt]) -> None:
    """Refuse a folder with a bad receipt or a false statement.

    A ledger's bad receipts are merely not counted, since it could otherwise block any result.
    """
    faults = (receipt.fault(result.terms) for receipt in receipts)
    if fault := next(filter(None, faults), None):
        raise InvalidTranscript(f"in {folder / RECEIPTS}, {fault}. The transcript itself is sound")
    check_saved_files(folder, result, receipts)


def _save(
    folder: OutFolder,
    found: OnDisk,
    values: Path | None,
    result: OwnResult,
    receipts: Sequence[Receipt],
) -> OwnResult:
    """Make the folder a whole copy of the run, and return the result as it states it."""
    if not (folder.transcript.exists() and folder.transcript.samefile(found.file)):
        copy_run(found, folder)
    if values and values.exists():
        folder.write(VALUES, file_chunks(values))
    bad = [receipt for receipt in receipts if receipt.fault(result.terms)]
    held = folder.save_receipts(receipt for receipt in receipts if receipt not in bad)
    folder.save_result(with_signatures(result, held))
    return with_signatures(result, [*held, *bad])
