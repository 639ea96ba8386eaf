"""A transcript as people save it gives the same report, and a long one takes no more memory."""

import itertools
import json
import re
import tracemalloc

import pytest

from fairdraw_common.chain.transcript import file_chunks, parse_run_id
from fairdraw_common.errors import BadInput, InvalidTranscript
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.table import Table
from tests.support.memory import MemoryRun, verify

NAMES = ["Malmö", "R&D", 'C\'s "a,b"', "😀"]
RUN = MemoryRun(Table(NAMES, range(16)), samples=2).finish()
TEXT = RUN.transcript.decode()


@pytest.mark.parametrize("chunk", [1, 7, 10**6])
@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        ("\ufeff" + TEXT).encode("utf-16-be"),
        TEXT.replace("\n", " \r\n\r\n").encode(),
        TEXT.rstrip().encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
    ids=["mark", "powershell", "big-endian", "blank-lines", "no-last-newline", "cr"],
)
def test_however_it_was_saved(saved, chunk):
    report = verify(saved[at : at + chunk] for at in range(0, len(saved), chunk))
    assert report == RUN.report()
    assert [player.name for player in report.players] == NAMES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "the file is empty"),
        (f"```\n{TEXT}```", "not a whole JSON object"),
        (json.dumps(json.loads(RUN.lines[0]), indent=2), "reformatted"),
    ],
    ids=["empty", "fenced", "indented"],
)
def test_a_file_that_is_not_json_lines(text, cause):
    with pytest.raises(InvalidTranscript, match=cause):
        verify([text.encode()])


def test_a_file_cut_at_any_byte_is_called_truncated():
    whole = RUN.transcript.rstrip()
    for size in (*range(1, len(RUN.lines[0]) + 400), *range(len(whole) - 300, len(whole))):
        with pytest.raises(InvalidTranscript, match="truncated") as refusal:
            verify([whole[:size]])
        assert not re.search("EOF|parsing|column|Invalid JSON", str(refusal.value))


def test_a_large_game_that_is_cut_is_called_truncated():
    header = b'{"type":"terms","game":{"values":[' + b'"1",' * 20_000
    for end in (b"", b'"', b'"1}', b"nu"):
        with pytest.raises(InvalidTranscript, match=r"line 1 .*: it breaks off"):
            verify([header + end])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"height":1,', '"height":1,,', "Invalid JSON: it is damaged, or is something else"),
        ('"height":1,', "", "height: this field is missing"),
        ('"height":1,', '"height":"1",', "height: should be a valid integer"),
        ('"previous":"', '"previous":"!', "previous: should be in base64url"),
    ],
)
def test_a_damaged_block_is_described_in_plain_words(old, new, cause):
    damaged = RUN.lines[2].replace(old.encode(), new.encode())
    with pytest.raises(InvalidTranscript) as refusal:
        verify([b"\n".join([*RUN.lines[:2], damaged])])
    assert str(refusal.value) == f"block 1: {cause}"


def test_an_endless_line_is_refused():
    chunks = itertools.chain([RUN.lines[0] + b"\n"], itertools.repeat(b"x" * 2**20))
    with pytest.raises(InvalidTranscript, match="block 0: the line is longer than 64 MiB"):
        verify(chunks)


def test_a_file_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "missing"):
        with pytest.raises(BadInput, match="cannot read"):
            verify(file_chunks(path))


def test_a_run_id_as_pasted():
    assert parse_run_id(f"\xa0{RUN.terms.run.hex().upper()}\n") == RUN.terms.run
    with pytest.raises(BadInput, match="64 hex digits"):
        parse_run_id("abc")


def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        run = MemoryRun(Pair(100), protocol="seeded", samples=samples).finish()
        tracemalloc.start()
        assert run.report().samples == samples
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100_000) < 1.2 * peak(5_000)
