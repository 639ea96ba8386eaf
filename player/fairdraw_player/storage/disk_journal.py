"""One key's journal, in one file that only its owner can read.

It keeps every run that the key has joined: the terms, the chain, and each secret and signed entry.
"""

import os
from array import array
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from fairdraw_common.chain.blocks import Entry
from fairdraw_common.chain.transcript import Header
from fairdraw_common.errors import BadInput
from fairdraw_common.terms.terms import Terms
from fairdraw_player.storage import format_1
from fairdraw_player.storage.files import create_private, make_name_durable, try_to_hold
from fairdraw_player.storage.journal import Journal, Sent
from fairdraw_player.storage.records import (
    JournalFile,
    JournalRecord,
    RecordKind,
    in_use,
    joined_body,
    locked,
    sent_line,
    using,
)


class _Joined(NamedTuple):
    game: str
    key: str
    place: int


class DiskJournal(Journal):
    """One run's part of the journal file."""

    def __init__(self, file: FileIO, path: Path, run: bytes, key: str) -> None:
        self._path = path
        self._run = run
        self._key = key
        self._joined: dict[bytes, _Joined] = {}
        self._places: dict[int, array[int]] = {
            RecordKind.BLOCK: array("Q"),
            RecordKind.SENT: array("Q"),
        }
        """Where this run's records are, by kind and height. 0 where there is none."""
        self._is_loaded = False
        self._records = JournalFile(file, path, self._note_found)
        # A killed process may have written an entry that never reached the disk.
        self.flush()
        self._is_loaded = True

    def flush(self) -> None:
        """Make all that was written survive a crash."""
        self._records.commit()

    def header(self) -> bytes | None:
        """The transcript's first line, if the run was joined. A restart then needs no ledger."""
        joined = self._joined.get(self._run)
        if joined and joined.key != self._key:
            raise BadInput("this journal belongs to another key; each key needs its own")
        return joined and self._header_of(joined)

    def earlier_run(self, game: str) -> str | None:
        """Another run of the game with this digest that the key has joined."""
        return next((run.hex() for run, joined in self._others() if joined.game == game), None)

    def earlier_runs(self, terms: Terms) -> list[Terms]:
        """The key's other runs among the same keys, in any order and by any names. Oldest first."""
        earlier = (Header.decode(self._header_of(joined)).terms for _, joined in self._others())
        keys = terms.player_with_key.keys()
        return [other for other in earlier if other.player_with_key.keys() == keys]

    def join(self, game: str, header: bytes, check: Callable[[], None] = lambda: None) -> None:
        """Record that the key plays this run. No other can be joined between `check` and that."""
        with self._records.held():
            check()
            self._append(RecordKind.JOINED, 0, joined_body(game, self._key, header))
            self.flush()

    def keep_block(self, height: int, line: bytes) -> None:
        # Committed along with the next entry: one flush a round.
        self._append(RecordKind.BLOCK, height, line)

    def keep_sent(self, height: int, sent: Mapping[int, Sent]) -> None:
        lines = (sent_line(one.entry.encode(), one.secret) for one in sent.values())
        self._append(RecordKind.SENT, height, b"".join(lines))
        self.flush()

    def block(self, height: int) -> bytes | None:
        return self._body(RecordKind.BLOCK, height)

    def blocks(self) -> Iterator[bytes]:
        return map(self._records.body, filter(None, self._places[RecordKind.BLOCK]))

    def sent(self, height: int) -> Mapping[int, Sent]:
        lines = (
            line.split(b" ") for line in (self._body(RecordKind.SENT, height) or b"").splitlines()
        )
        found = [Sent(Entry.decode(entry), bytes.fromhex(text.decode())) for entry, text in lines]
        return {sent.entry.player: sent for sent in found}

    def _append(self, kind: RecordKind, height: int, body: bytes) -> None:
        record = JournalRecord(kind, self._run, height, body)
        self._note(self._records.append(record), record)

    def _note_found(self, place: int, record: JournalRecord) -> None:
        # Another process has written to this run. If both went on, they could sign a round twice.
        if self._is_loaded and record.run == self._run:
            raise in_use(self._path)
        self._note(place, record)

    def _note(self, place: int, record: JournalRecord) -> None:
        if record.kind == RecordKind.JOINED:
            game, key, _ = record.body.split(b" ", 2)
            self._joined[record.run] = _Joined(game.decode(), key.decode(), place)
        elif record.run == self._run:
            places = self._places[record.kind]
            places.extend([0] * (record.height + 1 - len(places)))
            assert not places[record.height], "a round is written once"
            places[record.height] = place

    def _body(self, kind: RecordKind, height: int) -> bytes | None:
        places = self._places[kind]
        place = places[height] if height < len(places) else 0
        return self._records.body(place) if place else None

    def _others(self) -> Iterator[tuple[bytes, _Joined]]:
        return ((run, joined) for run, joined in self._joined.items() if run != self._run)

    def _header_of(self, joined: _Joined) -> bytes:
        return self._records.body(joined.place).split(b" ", 2)[2]


@contextmanager
def open_journal(path: Path, run: bytes, key: str) -> Iterator[DiskJournal]:
    """Open a key's journal for one run, making or converting the file if need be."""
    with ExitStack() as stack:
        with using(path):
            format_1.refuse_orphan(path)
            file = stack.enter_context(_open(path))
            with locked(file, path):
                is_format_1 = file.read(len(format_1.SIGNATURE)) == format_1.SIGNATURE
            if is_format_1:
                seen = os.fstat(file.fileno())
                file.close()
                format_1.convert(path, seen)
                file = stack.enter_context(_open(path))
        journal = DiskJournal(file, path, run, key)
        yield journal
        journal.flush()


@contextmanager
def sole_player(path: Path, run: bytes) -> Iterator[None]:
    """Turn a second process away from a run at once, by a lock file beside the journal.

    Safety does not rest on it: `DiskJournal` refuses to write after another process has.
    """
    marker = Path(f"{path.resolve()}-{run.hex()[:8]}.lock")
    try:
        file = FileIO(marker, "a")
    except OSError:  # The journal may be the one file that can be written in its folder.
        file = None
    with ExitStack() as stack:
        if file:
            stack.enter_context(file)
            if not try_to_hold(file):
                raise in_use(path)
            stack.callback(_remove_marker, file, marker)
        yield


def _remove_marker(file: FileIO, marker: Path) -> None:
    file.close()  # Windows cannot remove a file that is open.
    with suppress(OSError):
        marker.unlink()


def _open(path: Path) -> FileIO:
    try:
        file = create_private(path.resolve())
    except FileExistsError:
        return FileIO(path, "r+")
    except OSError as error:
        raise BadInput(f"cannot create the journal {path}: {error.strerror}") from None
    make_name_durable(path.resolve())
    return file
