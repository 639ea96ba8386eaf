"""The custodian holds the data, values what a closed run asks for, and signs those values."""

import hashlib
import itertools
import shutil
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Unpack

from fairdraw.arguments import checked
from fairdraw.folder.read import OnDisk
from fairdraw.folder.write import ATTESTATION, VALUES, CannotWrite, OutFolder
from fairdraw.games.own_copy import OwnCopy, OwnGame
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import copy_run, read_pass
from fairdraw.valuing.cache import cache_folder, no_temporary_room
from fairdraw_common.chain.blocks import Block, block_hash
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, FairdrawError, InvalidTranscript
from fairdraw_common.games.game import Game
from fairdraw_common.games.kinds.costly import CostlyGame
from fairdraw_common.games.reordered import original_of
from fairdraw_common.progress import Progress, batches_in_total, no_progress
from fairdraw_common.results.report import Report
from fairdraw_common.statements.attestation import Attestation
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
    game: OwnGame,
    out: str | Path | None = None,
    ca_file: str | Path | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Value the coalitions of a closed run, post them signed, and return the report that they give.

    Doing so again changes nothing, and after a failed upload it computes nothing again. `out`
    receives the transcript, the attestation and the report.
    """
    where, signer = Invitation.parse(invitation, ca_file), load_key(Path(key))

    def ledger() -> Rest:
        """With a fresh pass, since the work can outlast one."""
        return Rest(where.ledger, read_pass(Path(key), where.run))

    terms = ledger().header(where.run).terms
    if terms.custodian is None:
        raise BadInput("this run has no custodian: each party values the game itself")
    if terms.custodian.key != signer.public:
        raise BadInput(f"{key} is not the key of this run's custodian, {terms.custodian.name}")
    if ledger().status(where.run).state != "closed":
        raise FairdrawError("the parties are still drawing the seed; attest once the run is closed")
    folder = None if out is None else OutFolder(Path(out))
    with _work_folder(terms) as work:
        work.save_transcript(ledger().transcript(where.run))
        own = OwnCopy(game, computing)
        result = _signed_earlier(work, terms) or _sign_values(work, terms, signer, own, progress)
        if folder:
            copy_run(OnDisk(work.path), folder)
            folder.save_result(result)
        ledger().attest(where.run, file_chunks(work.path / ATTESTATION))
    return result.report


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
