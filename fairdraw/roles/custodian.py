"""`attest`, and the custodian's part in it: value what a closed run asks for, and sign that."""

import hashlib
import itertools
import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from fairdraw.arguments import checked
from fairdraw.folder.read import OnDisk
from fairdraw.folder.write import ATTESTATION, VALUES, CannotWrite, OutFolder
from fairdraw.games.own_copy import OwnCopy, OwnGame
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import copy_run, outcomes_reader, read_pass, result_of
from fairdraw.roles.referee import sign_outcomes
from fairdraw.valuing.cache import cache_folder, no_temporary_room
from fairdraw_common.chain.blocks import Block, block_hash
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import (
    BadInput,
    ConnectionLost,
    FairdrawError,
    InvalidTranscript,
    option,
)
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.progress import Progress, batches_in_total, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.statements.attestation import Attestation, attester_role
from fairdraw_common.terms.terms import Terms
from fairdraw_common.values.attested import Attested
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import OwnResult, verify_transcript
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.rest import Rest
from fairdraw_player.storage.keyfile import load_key


@checked
def attest(
    invitation: str,
    key: str | Path,
    *,
    game: OwnGame = None,
    truth: Any = None,
    reading: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    ca_file: str | Path | None = None,
    progress: Progress | None = None,
    confirm: Callable[[Sequence[str]], None] | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Sign and post what a closed run still needs, and return the report that follows.

    A custodian gives `game`, and signs the values of the coalitions that the seed drew. A referee
    gives `truth`, a file or DataFrame of outcomes, with options for it such as `decimal` in
    `reading`. Doing so again changes nothing, and after a failed upload it computes nothing again.
    `out` receives the transcript, the attestation and the report.

    If some parties' predictions were not opened, `confirm` is given their names before the outcomes
    are sent, and may raise to keep those secret.
    """
    where, signer = Invitation.parse(invitation, ca_file), load_key(Path(key))

    def ledger() -> Rest:
        """With a fresh pass, since the work can outlast one."""
        return Rest(where.ledger, read_pass(Path(key), where.run))

    terms, own = ledger().header(where.run).terms, OwnCopy(game, computing)
    _check_role(terms, signer, key, has_truth=truth is not None)
    if ledger().status(where.run).state != "closed":
        doing = "sealing and opening predictions" if terms.referee else "drawing the seed"
        raise FairdrawError(f"the parties are still {doing}; attest once the run is closed")
    folder = None if out is None else OutFolder(Path(out))
    with _work_folder(terms) as work:
        work.save_transcript(ledger().transcript(where.run))
        if terms.referee:
            # No value is signed, so the outcomes go first and nobody waits for this machine.
            read = outcomes_reader(truth, reading)
            attestation = sign_outcomes(work, terms, signer, Path(key), read, confirm)
            ledger().attest(where.run, [attestation])
            result = result_of(OnDisk(work.path), where.run, own, progress)
            _keep(work, result, folder)
        else:
            result = _signed_earlier(work, terms) or _sign_values(
                work, terms, signer, own, progress
            )
            _keep(work, result, folder)
            _post_values(ledger(), terms, work)
    return result.report


def _check_role(terms: Terms, key: SigningKey, key_file: str | Path, *, has_truth: bool) -> None:
    if terms.attester is None:
        raise BadInput("this run has no custodian or referee: each party values the game itself")
    role = attester_role(terms)
    if terms.attester.key != key.public:
        raise BadInput(f"{key_file} is not the key of this run's {role}, {terms.attester.name}")
    if terms.referee and not has_truth:
        raise BadInput(f"a referee attests outcomes: name their file with {option('truth')}")
    if terms.custodian and has_truth:
        raise BadInput(f"{option('truth')} is for a referee, and this run has a custodian")


def _post_values(ledger: Rest, terms: Terms, work: OutFolder) -> None:
    try:
        ledger.attest(terms.run, file_chunks(work.path / ATTESTATION))
    except ConnectionLost as error:
        if work.path.parent != cache_folder():
            raise
        raise ConnectionLost(
            f"{error.template}. The signed values are kept, and the same command sends them again"
        ) from None


def _keep(work: OutFolder, result: OwnResult, folder: OutFolder | None) -> None:
    """Copy the run and its statement to the user's folder, if there is one."""
    if folder:
        copy_run(OnDisk(work.path), folder)
        folder.save_result(result)


@contextmanager
def _work_folder(terms: Terms) -> Iterator[OutFolder]:
    """A folder that is removed on success, and otherwise waits for the next attempt."""
    try:
        work = OutFolder(cache_folder() / f"attesting-{terms.run.hex()}")
    except CannotWrite:  # That costs only the chance to resume.
        try:
            spare = tempfile.TemporaryDirectory(prefix="fairdraw-")
        except OSError as error:
            raise no_temporary_room(error) from None
        with spare:
            yield OutFolder(Path(spare.name))
    else:
        yield work
        shutil.rmtree(work.path, ignore_errors=True)


def _signed_earlier(work: OutFolder, terms: Terms) -> OwnResult | None:
    """The result of an attestation that was signed here and is still whole, if there is one."""
    if (attestation := OnDisk(work.path).attestation()) is None:
        return None

    def with_own_values(game: Game) -> AbstractContextManager[Game]:
        costly = original_of(game)
        assert isinstance(costly, CostlyGame), "terms with a custodian have a costly game"
        return Attested(terms, costly, AtHand(), attestation).valued()

    with suppress(InvalidTranscript):
        at_hand = AtHand(with_own_values, has_copy=True)
        return verify_transcript(file_chunks(work.transcript), run=terms.run, at_hand=at_hand)
    return None


def _sign_values(
    work: OutFolder, terms: Terms, key: SigningKey, own: OwnCopy, progress: Progress | None
) -> OwnResult:
    """Compute the result, and write the attestation of its values before the cache drops them."""

    def sign(lines: Iterable[bytes]) -> None:
        digest = hashlib.sha256()

        def digested() -> Iterator[bytes]:
            for line in lines:
                digest.update(line)
                yield line

        values = work.write(VALUES, digested())
        statement = Attestation.signed(key, terms.run.hex(), _head(work, terms), digest.hexdigest())
        work.write(ATTESTATION, itertools.chain([statement.encode() + b"\n"], file_chunks(values)))

    progress = batches_in_total(progress or no_progress)
    evaluating = partial(own.evaluating, progress=progress, publish=sign, to_sign=True)
    return verify_transcript(
        file_chunks(work.transcript),
        run=terms.run,
        at_hand=AtHand(evaluating, has_copy=True),
        progress=progress,
    )


def _head(work: OutFolder, terms: Terms) -> str:
    """The hash of the transcript's closing block."""
    (closing,) = deque(lines_of(file_chunks(work.transcript)), maxlen=1)
    return block_hash(terms, Block.decode(closing)).hex()
