"""Verifies a transcript wherever it is: in a file, in a folder or on a ledger."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import Unpack
from urllib.parse import urlsplit

from fairdraw.games.python.session import Computing, readying
from fairdraw.roles.out_folder import TRANSCRIPT, VALUES, OutFolder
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
    key: str | Path | None = None,
    ca_file: str | Path | None = None,
    out: str | Path | None = None,
    spot_check: int | None = None,
    values: str | Path | None = None,
    progress: Progress | None = None,
    **computing: Unpack[Computing],
) -> Report:
    """Check a transcript, and return its report. Raises `InvalidTranscript` if it fails.

    `source` is a file, a folder that holds one, or a URL. `run` is the run id or the invitation:
    without it, nobody has checked whose keys signed. A private run needs the operator's `token` or
    a player's `key`. A Python game needs `game`, for its code. With `spot_check`, only so many of
    its published `values` are computed again.
    """
    source, pinned = str(source), pinned_run(str(source), run)
    if key and pinned:
        token = read_pass(Path(key), pinned)
    chunks = _transcript_at(source, token, ca_file)
    folder = None if out is None else OutFolder(Path(out))
    if folder and is_url(source):
        folder.save_transcript(chunks)
        chunks = file_chunks(folder.transcript)
    ready = readying(
        game,
        progress=progress,
        publish_to=folder.values if folder and not spot_check else None,
        published=Path(values) if values else _transcript_file(source).parent / VALUES,
        spot_check=spot_check,
        **computing,
    )
    result = verifier.verify_transcript(
        chunks, run=pinned, evaluating=ready, progress=progress or no_progress
    )
    if folder:
        folder.save_result(result)
    return result.report


def is_url(source: str) -> bool:
    return source.lstrip("<").startswith(("http://", "https://"))


def pinned_run(source: str, run: str | None) -> bytes | None:
    """An invitation names its run, and so pins it."""
    if run is not None:
        return Invitation.parse(run).run if is_url(run) else parse_run_id(run)
    return Invitation.parse(source).run if _is_invitation(source) else None


def _transcript_file(source: str) -> Path:
    path = Path(source)
    return path / TRANSCRIPT if path.is_dir() else path


def _transcript_at(source: str, token: str | None, ca_file: str | Path | None) -> Iterable[bytes]:
    if not is_url(source):
        return file_chunks(_transcript_file(source))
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
