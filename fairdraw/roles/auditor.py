"""Verifies a transcript wherever it is: in a file, in a folder or on a ledger."""

import time
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from urllib.parse import urlsplit

from fairdraw.games.python import evaluating
from fairdraw.roles.out_folder import TRANSCRIPT
from fairdraw_common import verifier
from fairdraw_common.api.passes import issue_pass
from fairdraw_common.chain.transcript import file_chunks, parse_run_id
from fairdraw_common.errors import BadInput
from fairdraw_common.games.game import Game
from fairdraw_common.progress import Progress, no_progress
from fairdraw_common.results.report import Report
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.storage.keyfile import load_key

PASS_SECONDS = 24 * 3600


def verify(
    source: str | Path,
    *,
    run: str | None = None,
    game: Game | None = None,
    token: str | None = None,
    ca_file: str | Path | None = None,
    progress: Progress | None = None,
) -> Report:
    """Check a transcript, and return its report. Raises `InvalidTranscript` if it fails.

    `source` is a file, a folder that holds one, or a URL. `run` is the run id or the invitation:
    without it, nobody has checked whose keys signed. A Python game needs `game`, for its code.
    """
    chunks = transcript_at(str(source), token, Path(ca_file) if ca_file else None)
    return verifier.verify_transcript(
        chunks,
        run=pinned_run(str(source), run),
        evaluating=with_own_copy(game, progress),
        progress=progress or no_progress,
    ).report


def with_own_copy(own: Game | None, progress: Progress | None) -> verifier.Evaluating:
    def ready(stored: Game) -> AbstractContextManager[Game]:
        return evaluating(same_game(stored, own), progress=progress)

    return ready


def same_game(stored: Game, own: Game | None) -> Game:
    if own is not None and own.digest != stored.digest:
        raise BadInput(
            f"the run's game (digest {stored.digest[:16]}…) is not yours ({own.digest[:16]}…)"
        )
    return own or stored


def is_url(source: str) -> bool:
    return source.lstrip("<").startswith(("http://", "https://"))


def pinned_run(source: str, run: str | None) -> bytes | None:
    """An invitation names its run, and so pins it."""
    if run is not None:
        return Invitation.parse(run).run if is_url(run) else parse_run_id(run)
    return Invitation.parse(source).run if _is_invitation(source) else None


def transcript_file(source: str) -> Path:
    path = Path(source)
    return path / TRANSCRIPT if path.is_dir() else path


def transcript_at(source: str, token: str | None, ca_file: Path | None) -> Iterable[bytes]:
    if not is_url(source):
        return file_chunks(transcript_file(source))
    from fairdraw_player.net.rest import Rest

    if _is_invitation(source):
        invitation = Invitation.parse(source, ca_file)
        return Rest(invitation.ledger, token).transcript(invitation.run)
    try:
        site = urlsplit(source)._replace(path="", query="", fragment="").geturl()
    except ValueError as error:
        raise BadInput(f"{source!r} is not a URL: {error}") from None
    return Rest(LedgerAddress(site, ca_file)).download(source.removeprefix(site))


def read_pass(key_file: Path, run: bytes) -> str:
    return issue_pass(load_key(key_file), run, int(time.time()) + PASS_SECONDS)


def _is_invitation(source: str) -> bool:
    return is_url(source) and "/v1/runs/" in source
