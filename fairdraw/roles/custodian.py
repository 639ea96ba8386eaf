"""The custodian holds the data, values what a closed run asks for, and signs those values."""

import itertools
import tempfile
from pathlib import Path
from typing import Unpack

from fairdraw.arguments import checked
from fairdraw.folder.read import Source
from fairdraw.folder.write import ATTESTATION, VALUES, OutFolder
from fairdraw.options.computing import Computing
from fairdraw.roles.auditor import OwnGame, read_pass, result_of
from fairdraw_common.chain.transcript import file_chunks
from fairdraw_common.errors import BadInput, FairdrawError
from fairdraw_common.progress import Progress
from fairdraw_common.results.report import Report
from fairdraw_common.statements.attestation import Attestation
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

    Doing so again changes nothing. `out` receives the transcript, the attestation and the report.
    """
    where, signer = Invitation.parse(invitation, ca_file), load_key(Path(key))
    rest = Rest(where.ledger, read_pass(Path(key), where.run))
    custodian = rest.header(where.run).terms.custodian
    if custodian is None:
        raise BadInput("this run has no custodian: each party values the game itself")
    if custodian.key != signer.public:
        raise BadInput(f"{key} is not the key of this run's custodian, {custodian.name}")
    if rest.status(where.run).state != "closed":
        raise FairdrawError("the parties are still drawing the seed; attest once the run is closed")
    with tempfile.TemporaryDirectory(prefix="fairdraw-") as scratch:
        folder = OutFolder(Path(out or scratch))
        folder.save_transcript(rest.transcript(where.run))
        values = Path(scratch, VALUES)
        source = Source(file_chunks(folder.transcript))
        result = result_of(source, where.run, game, progress, values, **computing)
        assert result.values, "a run with a custodian has a costly game"
        assert result.report.head
        statement = Attestation.signed(signer, result.report.run, result.report.head, result.values)
        lines = itertools.chain([statement.encode() + b"\n"], file_chunks(values))
        rest.attest(where.run, file_chunks(folder.write(ATTESTATION, lines)))
        folder.save_result(result)
    return result.report
