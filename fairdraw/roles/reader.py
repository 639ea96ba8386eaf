"""Reads a run's transcript for a person: round by round, or one sample whole."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fairdraw.folder.read import files_at, is_invitation, unpacked
from fairdraw.roles.auditor import pinned_run, read_pass
from fairdraw_common.chain.gate import Chain, VerifiedBlock
from fairdraw_common.chain.transcript import lines_of
from fairdraw_common.errors import BadInput, ConnectionLost, InvalidTranscript, Malformed, option
from fairdraw_common.games.kinds.costly import is_costly
from fairdraw_common.games.reordered import in_order
from fairdraw_common.log.events import Event, Narrator
from fairdraw_common.log.steps import DrawStep, describe_step, steps_drawing
from fairdraw_common.sampling.commitments import Openings
from fairdraw_common.verifier import read_header, verified_block
from fairdraw_player.net.address import Invitation
from fairdraw_player.net.rest import Rest

_SHORTEST_WAIT, _LONGEST_WAIT = 0.25, 10
"""In seconds, between two looks at the ledger. The quieter the run, the longer."""
_GIVE_UP_SECONDS = 600
_log = logging.getLogger("fairdraw.player")


class TranscriptReader:
    """Checks each block as `verify` does, but needs no values of the game and no closing block."""

    def __init__(self, lines: Iterable[bytes], run: bytes | None) -> None:
        self._lines = _named_faults(lines)
        header, game = read_header(next(self._lines, b""), run)
        self.chain = Chain(header.terms)
        self._game = in_order(game, header.terms.names)

    def events(self) -> Iterator[Event]:
        """An event for each block, as it is checked."""
        cheap_game = None if is_costly(self._game) else self._game
        return map(
            Narrator(self.chain, self._game.about.sentence, cheap_game).event, self._blocks()
        )

    def steps_of(self, sample: int) -> list[DrawStep]:
        """The steps that drew this sample, counted from 0. No later batch is read."""
        steps = [
            describe_step(self.chain.terms, openings, sample)
            for openings in steps_drawing(sample, self._openings_until(sample))
        ]
        machine = self.chain.machine
        if sample >= machine.sampler.samples:
            raise BadInput(
                f"there is no {option('sample', sample + 1)}: the run has "
                f"{machine.sampler.samples:,}{'' if machine.closed else ' so far'}"
            )
        return steps

    def _openings_until(self, sample: int) -> Iterator[Openings]:
        for verified in self._blocks():
            if verified.openings:
                yield verified.openings
            if sample < self.chain.machine.sampler.samples:
                return

    def _blocks(self) -> Iterator[VerifiedBlock]:
        return (verified_block(self.chain, line) for line in self._lines)


@contextmanager
def open_transcript(
    place: str,
    run: str | None,
    *,
    follow: bool,
    token: str | None,
    key: Path | None,
    ca_file: Path | None,
) -> Iterator[TranscriptReader]:
    """A reader of a file, a folder or a URL. With `follow` it reads an open run to its close."""
    pinned = pinned_run(place, run)

    def credential() -> str | None:
        """A fresh pass each time, since a run can outlast one."""
        return read_pass(key, pinned) if key and pinned else token

    if not follow:
        with unpacked(place) as found:
            chunks = files_at(found, None, credential(), ca_file).transcript
            yield TranscriptReader(lines_of(chunks), pinned)
        return
    if not is_invitation(place):
        raise BadInput(f"{option('follow')} needs an invitation, since a file does not grow")
    where = Invitation.parse(place, ca_file)
    reader: TranscriptReader | None = None
    lines = _growing_lines(
        lambda: Rest(where.ledger, credential()),
        where.run,
        is_over=lambda: reader is not None and reader.chain.machine.closed,
    )
    reader = TranscriptReader(lines, pinned)
    yield reader


def _growing_lines(
    ledger: Callable[[], Rest], run: bytes, is_over: Callable[[], bool]
) -> Iterator[bytes]:
    """A run's lines as the ledger gets them, until `is_over`. An outage is waited out."""
    read, news_at, lost_at = 0, time.monotonic(), None
    while not is_over():
        try:
            for line in ledger().lines(run, read):
                read, news_at = read + 1, time.monotonic()
                yield line
            lost_at = None
        except ConnectionLost as error:
            if not read or (lost_at and time.monotonic() - lost_at > _GIVE_UP_SECONDS):
                raise
            if lost_at is None:
                lost_at = time.monotonic()
                _log.warning("No answer from the ledger (%s); trying again.", error)
        if not is_over():
            quiet = time.monotonic() - news_at
            time.sleep(min(max(quiet / 10, _SHORTEST_WAIT), _LONGEST_WAIT))


def _named_faults(lines: Iterable[bytes]) -> Iterator[bytes]:
    """The same lines. One that cannot even be split off makes the transcript invalid."""
    read = 0
    try:
        for line in lines:
            read += 1
            yield line
    except Malformed as error:
        raise InvalidTranscript(f"line {read + 1}: {error}") from None
