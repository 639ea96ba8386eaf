"""Reads a run's files from a folder or its zip file, a ledger, or a file on the web."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from fairdraw.folder.write import ATTESTATION, RECEIPTS, TRANSCRIPT, VALUES
from fairdraw.valuing.cache import no_temporary_room
from fairdraw_common.chain.transcript import file_chunks, lines_of
from fairdraw_common.errors import BadInput, InvalidTranscript, Malformed
from fairdraw_common.games.fields import at
from fairdraw_common.limits import MAX_RECEIPTS_A_PLAYER
from fairdraw_common.names import MAX_PLAYERS
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.lines import FORMAT, digest_of_lines
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_server.web.bundle import unpack

_MOST_RECEIPTS = MAX_RECEIPTS_A_PLAYER * MAX_PLAYERS


class RunFiles:
    """A transcript, and what stands beside it."""

    values: Path | None = None
    """Where the published values would be."""

    def __init__(self, transcript: Iterable[bytes]) -> None:
        self.transcript = transcript

    def attestation(self) -> Iterable[bytes] | None:
        """What the run's custodian or referee signed, if that is here."""
        return None

    def receipts(self) -> Sequence[Receipt]:
        """The receipts that are here. Their signatures have not been checked."""
        return ()


class OnDisk(RunFiles):
    """A folder, or a transcript with its neighbours.

    `values` stands in for the file of values, or the attestation, beside the transcript.
    """

    def __init__(self, path: Path, values: Path | None = None) -> None:
        self.file = path / TRANSCRIPT if path.is_dir() else path
        super().__init__(file_chunks(self.file))
        self.values, self._attestation = self._beside(VALUES), self._beside(ATTESTATION)
        if values and _is_attestation(values):
            self._attestation = values
        elif values:
            self.values = values

    def attestation(self) -> Iterable[bytes] | None:
        return file_chunks(self._attestation) if self._attestation.exists() else None

    def receipts(self) -> Sequence[Receipt]:
        file, receipts = self._beside(RECEIPTS), list[Receipt]()
        try:
            for line in lines_of(file_chunks(file)) if file.exists() else ():
                if len(receipts) == _MOST_RECEIPTS:
                    raise Malformed(f"a run has at most {_MOST_RECEIPTS:,} receipts")
                receipts.append(Receipt.decode(line))
        except Malformed as error:
            raise InvalidTranscript(f"{file}, receipt {len(receipts) + 1}: {error}") from None
        return receipts

    def _beside(self, name: str) -> Path:
        """A neighbour's path. That of an older transcript-STAMP.jsonl bears the same stamp."""
        stamp = re.fullmatch(r"transcript(-[0-9a-f]{12})", self.file.stem)
        return self.file.with_name(name.replace(".", f"{stamp[1]}.") if stamp else name)


class OnLedger(RunFiles):
    """A run on a ledger, or on an evaluator that passes it on."""

    def __init__(self, invitation: Invitation, token: str | None) -> None:
        from fairdraw_player.net.rest import Rest

        self._rest, self._run = Rest(invitation.ledger, token), invitation.run
        super().__init__(self._rest.transcript(self._run))

    def attestation(self) -> Iterable[bytes] | None:
        return self._rest.attestation(self._run)

    def receipts(self) -> Sequence[Receipt]:
        return self._rest.receipts(self._run)


def files_at(
    place: str, values: Path | None, token: str | None, ca_file: str | Path | None
) -> RunFiles:
    """The run's files at a path, an invitation or any other URL."""
    if not is_url(place):
        return OnDisk(Path(place), values)
    source = (
        OnLedger(Invitation.parse(place, ca_file), token)
        if is_invitation(place)
        else _on_the_web(place, ca_file)
    )
    if values and not _is_attestation(values):  # A ledger has its own copy of an attestation.
        source.values = values
    return source


@contextmanager
def unpacked(place: str) -> Iterator[str]:
    """A temporary folder with the files of a zip file. Any other place is left as it is."""
    if is_url(place) or not _is_zip(Path(place)):
        yield place
        return
    try:
        scratch = tempfile.TemporaryDirectory(prefix="fairdraw-")
        (folder := Path(scratch.name, Path(place).name)).mkdir()
    except OSError as error:
        raise no_temporary_room(error) from None
    with scratch:
        with at(place):
            unpack(Path(place), folder)
        try:
            yield str(folder)
        except (BadInput, InvalidTranscript) as error:
            if str(folder) not in error.template:
                raise
            # The user knows the zip file, and not this folder.
            named = error.template.replace(str(folder), place)
            raise type(error)(f"{named} (unpack {place} to reach its files)") from None


def _is_attestation(path: Path) -> bool:
    """True for an attestation, and False for bare values. Any other file is refused."""
    try:
        first = next(lines_of(file_chunks(path)), b"")
        if FORMAT.encode() in first:
            return False
        Attestation.decode(first)
    except Malformed as error:
        raise InvalidTranscript(
            f"{path} starts neither as values nor as an attestation does: {error}"
        ) from None
    return True


def _is_zip(path: Path) -> bool:
    """Whether a file starts as a zip file does. Looking into a pipe would empty it."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(2) == b"PK"
    return False


def is_url(place: str) -> bool:
    """Whether it is a web address, perhaps in the angle brackets that mail programs add."""
    return place.lstrip("<").startswith(("http://", "https://"))


def is_invitation(place: str) -> bool:
    """Whether it is the address of a run on a ledger or an evaluator."""
    return is_url(place) and "/v1/runs/" in place


def digest_of_values(path: Path | None) -> str | None:
    """The digest that an attestation of a file's values would sign, if there is such a file."""
    if path is None or not path.exists():
        return None
    return digest_of_lines(lines_of(file_chunks(path)))


def _on_the_web(url: str, ca_file: str | Path | None) -> RunFiles:
    from fairdraw_player.net.rest import Rest

    try:
        site = urlsplit(url)._replace(path="", query="", fragment="").geturl()
    except ValueError as error:
        raise BadInput(f"{url!r} is not a URL: {error}") from None
    return RunFiles(Rest(LedgerAddress(site, ca_file)).download(url.removeprefix(site)))
