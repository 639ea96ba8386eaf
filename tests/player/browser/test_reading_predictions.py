"""The page reads a party's file to the same bytes as `fairdraw play`, or says why it cannot."""

import base64
import csv
import gzip
import io
import random

import pytest

from fairdraw.games.predictions import read_answers
from fairdraw_common.errors import BadInput
from fairdraw_common.games.predictions.contest import Contest

READ = """async ([game, name, content]) => {
    try {
        const text = await p.textOf(new File([p.fromBase64(content)], name));
        const { answers, unknown } = p.readAnswers(game, text);
        return [p.hex(p.pack(p.shapeOf(game), answers)), unknown];
    } catch (fault) {
        if (fault instanceof p.BadInput) return fault.message;
        throw fault;
    }
}"""
PLACES = (("01", "2026-01-10"), ("2", "2026-01-10"), ("Åre, N", "2026-01-17"), ("=A1", "TRUE"))
ASKED = {"target": "sales value", "ids": ("place", "day"), "questions": PLACES}
NUMBERS = Contest(**ASKED, metric="absolute", combine="median")
QUANTILES = Contest(
    **ASKED, metric="pinball", combine="median", quantile="level", levels=("0.025", "0.5")
)
TWO = Contest(**ASKED, metric="brier", combine="mean", classes=("0", "1"))
THREE = Contest(**ASKED, metric="log-loss", combine="mean", classes=("a", "b", "c"))
PLAIN = 'place,day,sales value\n01,2026-01-10,1.5\n2,2026-01-10,-0.0\n"Åre, N",2026-01-17,1e-3\n'
HEADER, FIRST = "place,day,sales value\n", "1,2026-01-10"

TAKEN = {
    "plain": (NUMBERS, PLAIN),
    "Windows": (NUMBERS, "\ufeff" + PLAIN.replace("\n", "\r\n")),
    "an old Mac": (NUMBERS, PLAIN.replace("\n", "\r").rstrip()),
    "UTF-16": (NUMBERS, PLAIN.encode("utf-16")),
    "packed.csv.gz": (NUMBERS, gzip.compress(PLAIN.encode())),
    "titles and gaps": (NUMBERS, "Our forecast\n\n" + PLAIN.replace("\n2", "\n,,\n\n2") + HEADER),
    "decomposed": (NUMBERS, PLAIN.replace("Å", "A\u030a")),
    "other spellings": (
        NUMBERS,
        ',Sales_Value, DAY ,note,Place\n0, 7 ,2026-01-10 00:00:00,"two\nlines",1.0\n'
        "1,NA,2026-01-10,,2\n2,12%,true,,'=A1\n3,junk,2026-01-10,,99\n",
    ),
    "commas": (NUMBERS, "sep=;\nplace;day;sales value\n1;2026-01-10;1.234,5\n2;2026-01-10;7,25\n"),
    "tabs": (NUMBERS, "place\tday\tsales value\n1\t2026-01-10\t1,234.56\n2\t2026-01-10\t−3\n"),
    "a point is usual": (NUMBERS, f"{HEADER}{FIRST},1.234\n"),
    "blank, then answered": (NUMBERS, f"{HEADER}{FIRST},\n{FIRST},3\n"),
    "levels": (
        QUANTILES,
        f"place,day,level,sales value\n{FIRST},0.50,9\n{FIRST},0.0250000001,2\n{FIRST},0.9,x\n"
        f"{FIRST},mean,4\n2,2026-01-10,0.5,\n",
    ),
    "two classes": (TWO, f"{HEADER}{FIRST},0.25\n"),
    "two classes by name": (TWO, f"place,day,0.0,1.0\n{FIRST},0.75,0.25\n"),
    "three classes": (THREE, f"place,day,C,b,a\n{FIRST},0.33,0.33,0.33\n2,2026-01-10,,,\n"),
}
REFUSED = {
    "row 2, column “sales value”: “1O” is not": (NUMBERS, f"{HEADER}{FIRST},1O\n"),
    "row 3, column “sales value”: “NaN” is not": (NUMBERS, f"{HEADER}\n{FIRST},NaN\n"),
    "“inf” is not": (NUMBERS, f"{HEADER}{FIRST},inf\n"),
    "row 2, column “sales value”: the number is too large": (NUMBERS, f"{HEADER}{FIRST},4e38\n"),
    "rows 2 and 3 answer the same": (NUMBERS, f"{HEADER}{FIRST},1\n0{FIRST},1\n"),
    "Row 2 has “10/01/2026” in the column “day”, where a question has “2026-01-10”": (
        NUMBERS,
        f"{HEADER}1,10/01/2026,1\n",
    ),
    "every prediction in it is blank": (NUMBERS, f"{HEADER}{FIRST},\n"),
    "no column headed “sales value”": (NUMBERS, f"place,day,guess\n{FIRST},1\n"),
    "two columns are headed “day”": (NUMBERS, f"place,day,day,sales value\n{FIRST},x,1\n"),
    "row 3 has 4 cells": (NUMBERS, f"{HEADER}{FIRST},1\n2,2026-01-10,1,5\n=A1,true,1\n"),
    "row 2: check its quotes": (NUMBERS, f'{HEADER}{FIRST},"1\n'),
    "thousands separator": (NUMBERS, "place;day;sales value\n1;2026-01-10;1.234\n"),
    "another decimal mark": (NUMBERS, f'{HEADER}{FIRST},1.5\n2,2026-01-10,"1,5"\n'),
    "it is empty": (NUMBERS, "\n"),
    "“CSV UTF-8”": (NUMBERS, b"PK\x03\x04\x00\x00"),
    "damaged, or is not gzipped.gz": (NUMBERS, gzip.compress(PLAIN.encode())[:-9]),
    "row 2 has nothing at level 0.025": (
        QUANTILES,
        f"place,day,level,sales value\n{FIRST},0.5,9\n",
    ),
    "1.5 is not a probability": (TWO, f"{HEADER}{FIRST},1.5\n"),
    "add up to 0.90": (THREE, f"place,day,a,b,c\n{FIRST},0.3,0.3,0.3\n"),
    "row 2, column “b”": (THREE, f"place,day,a,b,c\n{FIRST},0.5,,0.5\n"),
}


@pytest.fixture
def read_by_both(js, tmp_path):
    """For files by name: what the page reads of each, and what Python does or else None."""

    def by_python(contest, path):
        try:
            read = read_answers(contest, path)
        except BadInput:
            return None
        return [contest.sealed_shape.pack(read.answers).hex(), read.unknown]

    def read(files):
        cases, expected = [], []
        for name, (contest, content) in files.items():
            path = tmp_path / ("file.csv.gz" if name.endswith(".gz") else "file.csv")
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            cases.append((contest.document(), name, base64.b64encode(path.read_bytes()).decode()))
            expected.append(by_python(contest, path))
        found = js(READ, *cases)
        return dict(zip(files, found, strict=True)), dict(zip(files, expected, strict=True))

    return read


def test_files_as_people_save_them_give_the_same_bytes(read_by_both):
    page, python = read_by_both(TAKEN)
    assert page == python
    assert page["plain"] == ["e0" + "3fc00000" + "00000000" + "3a83126f" + "00000000", 0]


def test_both_refuse_a_bad_file_and_the_page_names_the_place(read_by_both):
    page, python = read_by_both(REFUSED)
    assert python == dict.fromkeys(REFUSED)
    for cause, message in page.items():
        assert cause.removesuffix(".gz") in message


def test_the_page_refuses_a_file_past_its_limits(js):
    make = 'new File([start, piece.repeat(times)], "big.csv")'
    read = READ.replace("name, content", "start, piece, times")
    read = read.replace("new File([p.fromBase64(content)], name)", make)
    files = [(HEADER, "\n", 10**6), (HEADER, "x", 2**26), (HEADER, ",", 5000)]
    *large, wide = js(read, *((NUMBERS.document(), *file) for file in files))
    assert all("over 64 MB or 1,000,000 lines" in message for message in large)
    assert wide == "row 2 has over 5,000 cells"


def test_numbers_round_to_the_same_float32(read_by_both):
    draw, questions = random.Random(0), tuple((str(number),) for number in range(3000))
    contest = Contest("y", ("id",), questions, "squared", "median")
    # Just past a tie between two float32s, which a double does not tell from the tie itself.
    cells = ["1.00000005960464477539062500001", "16777217", "1e-46", "3.4e38"]
    while len(cells) < len(questions):
        number = draw.uniform(-1, 1) * 10 ** draw.randrange(-12, 12)
        cells.append(format(number, draw.choice(["", ".3f", ".17g", ".8E"])))
    rows = "".join(f"{at},{cell}\n" for at, cell in enumerate(cells))
    page, python = read_by_both({"numbers": (contest, f"id,y\n{rows}")})
    assert page == python


@pytest.mark.parametrize("contest", [NUMBERS, QUANTILES, TWO, THREE], ids=lambda one: one.metric)
def test_the_offered_file_can_be_filled_in_and_holds_no_formula(js, read_by_both, contest):
    [text] = js("p.blankFile", contest.document())
    rows = list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))
    guarded = [[cell.replace("=", "'=") for cell in row] for row in contest.blank_rows()]
    assert rows == guarded
    filled = io.StringIO()
    answer = "0.333" if contest is THREE else "0.5"
    csv.writer(filled).writerows([cell or answer for cell in row] for row in rows)
    page, python = read_by_both({"filled": (contest, filled.getvalue())})
    assert page == python
    assert page["filled"][0].startswith("f0")
