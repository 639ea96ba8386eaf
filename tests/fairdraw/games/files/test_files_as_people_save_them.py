"""Each file gives the clean game, or a message that names the place and the cause."""

import io
import json
import random
import re
import sys
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from fairdraw.games.files import read_game
from fairdraw.sheets.text import MAX_FILE_BYTES
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.airport import Airport
from fairdraw_common.games.kinds.bankruptcy import Bankruptcy
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting
from tests.support.errors import refused

CLEAN = "coalition,value\nA,1200.5\nZoë,2\nA+Zoë,5000\n"
TABLE = Table(["A", "Zoë"], [0, Fraction(2401, 2), 2, 5000])
GRAPH = Synergy("abc", [((0, 1), 3), ((1, 2), 1)])
PAPERS = Synergy(["Lee, A.", "R&D", "Wu"], [((0, 1, 2), 1), ((0, 2), 1), ((2,), 1)])
VOTE = Voting({"a": 3, "b": 2, "c": 1}, 4)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def table_json(*rows, players=("a", "b")):
    values = [{"coalition": list(members), "value": value} for members, value in rows]
    return json.dumps({"kind": "table", "players": players, "values": values})


ROWS = [["Coalition", "Value"], ["A", 1200.5], ["Zoë", 2], ["A+Zoë", 5000]]
SAME_TABLE = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decomposed": CLEAN.replace("ë", "e\u0308", 1),
    "tabs": CLEAN.replace(",", "\t"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "titled": "Value,\nExported,2024-05-01\n\n" + CLEAN.replace("\nZoë", "\n,\n \nZoë"),
    "total": CLEAN + "Total,6202.5\n",
    "repeated alike": CLEAN + "Zoë+A,5e3\n",
    "headerless": CLEAN.split("\n", 1)[1],
    "other header": CLEAN.replace("coalition,value", "Gruppe,Ertrag"),
    "reordered": " VALUE (EUR) ,note,Members\n5000,x,Zoë + A\n0,,\n2,,Zoë\n2401/2,,A\n",
    "european": "sep=;\ncoalition;value\nA;1.200,50 €\nZoë;2,00 €\nA,Zoë;5.000 €\n",
    "french": 'coalition;value\nA;1\u202f200,5\nZoë;2\n"A;Zoë";5\xa0000\n',
    "american": 'coalition,value\nA,"$1,200.50"\nZoë,$2\nA;Zoë,"$5,000"\n',
    "braces": "{},0\n{A},1200.5\n{Zoë},2\n{A, Zoë},5000\n",
    "tuples": "coalition\tvalue\n()\t0\n('A',)\t1200.5\n('Zoë',)\t2\n('A', 'Zoë')\t5000\n",
    "ampersand": CLEAN.replace("+", " & ") + "∅,0\n",
    "flags": "Zoë,A,value\n0,1,1200.5\n1,1,5000\n0,0,0\n1,0,2\n",
    "ticks": ",worth,A,Zoë\n0,1200.5,x,\n1,2,,TRUE\n2,5000,X,yes\n",
    "xlsx": workbook(game=[["Plan"], [], *([None, *row] for row in ROWS)]),
    "xlsx with notes": workbook(notes=[["Agreed in May"]], game=ROWS),
    "json": table_json((["Zoë", "A"], 5e3), ("A", "1200.50"), (["Zoë"], 2), players=["Zoë", "A"]),
}
OTHER_GAMES = [
    ("source,target,weight\na,b,2\nb,c,1\nb,a,1\n", {}, GRAPH),
    ("a,b,3\nc,b,1\n", {"kind": "synergy"}, GRAPH),
    ("# edges\na b 3\nc b 1\n", {"kind": "synergy"}, GRAPH),
    ("a,b\na,b\nb,a\nb,c\n", {"kind": "synergy"}, GRAPH),
    ("members;weight\na+b;3\nb+c;1\n", {}, GRAPH),
    ("a,b,3\nb,Edge,1\n", {"kind": "synergy"}, Synergy(
        ["a", "b", "Edge"], [((0, 1), 3), ((1, 2), 1)])),
    ("1,2\n2,3\n", {"kind": "synergy"}, Synergy("123", [((0, 1), 1), ((1, 2), 1)])),
    ("path,total_conversions,total_null\na > b > a,2,9\nb>a,1,0\nc > b,1,4\n", {}, GRAPH),
    ("a > b,3\nc > b,1\nTotal,4\n", {"kind": "paths"}, GRAPH),
    ('Title,Year,Authors\nx,2020,"Lee, A.; R&D; Wu"\ny,2021,"Wu; Lee, A."\nz,,Wu\n', {}, PAPERS),
    ("authors\nLee, A.; R&D; Wu\nWu; Lee, A.\nWu\n", {}, PAPERS),
    ("Lee, A.; R&D; Wu\nWu; Lee, A.\nWu\n", {"kind": "synergy"}, PAPERS),
    ('author 1,author 2,author 3\n"Lee, A.",R&D,Wu\nWu,"Lee, A."\nWu,,\n', {}, PAPERS),
    ("Party,Seats\na,3\nb,2\nc,1\nTotal,6\n", {"quota": "4"}, VOTE),
    ("a\t3\nb\t2\nc\t1\n", {"kind": "voting", "quota": "4"}, VOTE),
    ("name,share\na,60%\nb,40%\n", {"quota": "75%"}, Voting(
        {"a": Fraction(3, 5), "b": Fraction(2, 5)}, Fraction(3, 4))),
    ("creditor,claim\na,3\nb,2\n", {"estate": "4"}, Bankruptcy({"a": 3, "b": 2}, 4)),
    ("name,cost\na,3\nb,2\n", {}, Airport({"a": 3, "b": 2})),
    ("coalition,cost\na,(3)\nb,−2\nab,4\n", {}, Table("ab", [0, -3, -2, 4], "cost")),
    ("coalition,value\na,1.234\n", {}, Table("a", [0, Fraction(1234, 1000)])),
    ("coalition;value\na;1.234\n", {"decimal": "comma"}, Table("a", [0, 1234])),
    ('coalition,value\na,"12,34,567"\n', {}, Table("a", [0, 1234567])),
    ("coalition,value\nЮля,1\n".encode("cp1251"), {"encoding": "cp1251"}, Table(["Юля"], [0, 1])),
    ("Values,\ntitle,authors\nx,a;b\n", {}, Synergy("ab", [((0, 1), 1)])),
    (workbook(old=[["a", 1]], new=ROWS), {"sheet": "new"}, TABLE),
    (workbook(game=[ROWS[0], [7, 0.1 + 0.2]]), {}, Table("7", [0, Fraction(3, 10)])),
]  # fmt: skip
REFUSED = [
    *(
        (CLEAN.replace("5000", bad), {}, r"row 4 \(A\+Zoë\): ")
        for bad in ["NaN", "inf", "1e999", "", "#DIV/0!", "about 5", "5²", "1/0", "1e-99", "5-3"]
    ),
    (CLEAN.replace("Zoë,2\n", ""), {}, "the coalition {Zoë} is missing"),
    (CLEAN + "Zoë+A,7\n", {}, "row 5: the coalition {A, Zoë} has another value in row 4"),
    (CLEAN + "A+A,7\n", {}, "row 5: the player 'A' is repeated"),
    (CLEAN.replace("A+", "a+"), {}, "row 4: the names 'A' and 'a' differ only in case"),
    (CLEAN.replace("A,", "A\x1b[0m,"), {}, "row 2: .* control character"),
    (CLEAN + ",6202.5\n", {}, "row 5 could be a total or the empty coalition"),
    (CLEAN.replace("5000", "5,000"), {}, "row 4 has 3 cells"),
    (CLEAN.replace("Zoë,2", '"Zoë,2'), {}, "row 3: check its quotes"),
    ("s,v\nann,1\nb,1\nc,1\nann+b,2\nan+c,2\nb+c,2\nann+b+c,3", {}, "row 6: .* mean 'ann'"),
    ("coalition;value\na;1.234\n", {}, "row 2 .*1.234 with --decimal point and 1234 with"),
    ('coalition,value\na,"1,234"\n', {}, "row 2 .*--decimal"),
    ("coalition;value\na;1,5\nb;2.5\na+b;3\n", {}, "row 3 .*decimal mark is a comma"),
    ("coalition,value\na,$1\nb,€2\na+b,3\n", {}, "row 3 .* is in €"),
    ("coalition,value,cost\na,1,2\n", {}, "both 'value' and 'cost'"),
    ("a,b,value\n1,0,1\n0,2,1\n1,1,3\n", {}, "row 3: '2' under 'b' is neither 0 nor 1"),
    ("a,b,value\n1,0,1\n0,1,\n1,1,3\n", {}, r"row 3 \({b}\): the value is blank"),
    ("s,v\n" + "+".join("abcdefghijklmnopqrstu") + ",1", {}, "at most 20 players"),
    ("s,v\nЮлия,1\nБорис,2\nЮлия+Борис,4\n".encode("cp1251"), {}, "cannot tell .*--encoding"),
    (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "line 3 is not in --encoding utf-8"),
    ("coalition,value\n", {}, "no rows"),
    ("", {}, "empty"),
    ("1,2,3,4,5,6,7", {}, "--order size .* --order binary"),
    ("1,2,3,4", {"order": "size"}, "not 4"),
    ("1,2,NaN", {"order": "size"}, r"value 3 \({p1, p2}\)"),
    (CLEAN, {"quota": "3"}, "--quota is only for"),
    (CLEAN, {"kind": "tabel"}, "--kind"),
    ("name,weight\na,1\n", {}, "needs --quota"),
    ("name,weight\na,1\n", {"quota": "2"}, "at most the total weight, 1"),
    ("name,weight\na,1\na,2\n", {"quota": "1"}, "row 3: .* repeated from row 2"),
    ("name,weight\na,1\nb,-2\n", {"quota": "1"}, "row 3: .* negative"),
    ("name,weight\na,1\nb,2\nTotal,4\n", {"quota": "1"}, "row 4 looks like a total"),
    ("a,n/a\nb,2\nc,1\n", {"kind": "voting", "quota": "1"}, "row 1"),
    ("a,\nb,2\nc,1\n", {"kind": "voting", "quota": "1"}, "row 1"),
    ("member,weight\na,1\nb,2\n", {}, "no row joins two players"),
    ("coalition,value\na+b,1\n", {}, "the coalition {a} is missing"),
    ("source,target\na,b\nc,\n", {}, "row 3: .* blank"),
    ("authors,citations\na;b,30\n", {}, "'citations'"),
    ("left,right\na,b\nb,c\n", {"kind": "synergy"}, "row 1 could be a header"),
    ("authors\nLee, A., Wu, B.\n", {}, "row 2: cannot tell"),
    ("authors\nAnn, Bo and Cy\n", {}, "row 2: cannot tell"),
    ("authors\na+b\na,c\n", {}, "row 3: cannot tell"),
    ("path,conversions\na;b,1\n", {}, "row 2: put >"),
    ("members\n" + ";".join(f"p{i}" for i in range(1001)), {}, "1 to 1000 players"),
    (workbook(old=ROWS, new=ROWS), {}, "--sheet: 'old', 'new'"),
    (workbook(game=[ROWS[0], ["a", "=1+1"]]), {}, "row 2 .*blank"),
    (workbook(game=ROWS)[:300], {}, "not a readable xlsx"),
    (table_json(("a", float("nan"))), {}, r"the coalition {a}, values\[0\].value: 'NaN'"),
    (table_json(("a", 1), ("a", 2)), {}, r"{a}, values\[1\]: .* another value"),
    (table_json(("c", 1)), {}, r"values\[0\].coalition: there is no player 'c'"),
    (table_json(("aa", 1)), {}, "'a' is repeated"),
    ('{"kind": "airport", "costs": {"a": 1, "a": 2}}', {}, "costs: the key 'a' is repeated"),
    ('{"kind": "pair", "n": 3, "sence": "cost"}', {}, "unknown field 'sence'"),
    ('{"kind": "pair", "n": 3}', {"kind": "table"}, "contradicts"),
    ('{"kind": "pair", "n": 1000000000}', {}, "from 1 to 1000"),
    # From 3.13, Python points at the comma, and not at the brace after it.
    ('{"kind": "pair",\n"n": 3,}', {}, f"line 2, column {7 if sys.version_info >= (3, 13) else 8}"),
    ('{"kind":' + "[" * 100_000, {}, "nested too deeply"),
]


@pytest.mark.parametrize("form", SAME_TABLE)
def test_one_table_in_any_form_has_one_digest(read, form):
    assert read(SAME_TABLE[form]).document() == TABLE.document()


@pytest.mark.parametrize(("content", "hints", "game"), OTHER_GAMES, ids=range(len(OTHER_GAMES)))
def test_a_list_gives_its_game(read, content, hints, game):
    assert read(content, **hints).document() == game.document()


@pytest.mark.parametrize(("content", "hints", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_bad_input_names_the_file_the_place_and_the_cause(read, tmp_path, content, hints, cause):
    with refused(f"^{re.escape(str(tmp_path / 'game'))}: .*{cause}"):
        read(content, **hints)


@pytest.mark.parametrize(
    "vector",
    [
        "1,2,3,4,5,6,7",
        "v <- c(1, 2, 3,\n 4, 5, 6, 7)",
        "v = [1 2 3 4 5 6 7];",
        "[1] 1 2 3 4\n[5] 5 6 7",
        "1,0;2;3;4;5;6;7\n",
        '"x"\n1\n2\n3\n4\n5\n6\n7\n',
        workbook(game=[range(1, 8)]),
    ],
    ids=range(7),
)
def test_a_vector_is_read_in_the_order_named(read, vector):
    assert read(vector, order="binary").shapley == (1, 2, 4)
    assert read(vector, order="size").shapley == (Fraction(4, 3), Fraction(7, 3), Fraction(10, 3))


@pytest.mark.parametrize("join", ["+", ";", " & "])
def test_awkward_names_stay_distinct_and_unchanged(read, join):
    names = ("Paid Search", "1", "12", "C's", "Malmö", "R&D", "a,b", "(direct)", "Total", "none")
    coalitions = [[n for i, n in enumerate(names) if mask >> i & 1] for mask in range(1, 1024)]
    game = read("coalition,value\n" + "".join(f'"{join.join(c)}",{len(c)}\n' for c in coalitions))
    assert (game.players, game.shapley) == (names, (1,) * 10)


def test_a_baseline_is_not_shared_out(read):
    game = read("s,v\n{},10\na,11\nb,11\nc,11\na+b,12\na+c,12\nb+c,12\na+b+c,13\n")
    assert (game.shapley, game.baseline, game.total) == ((1, 1, 1), 10, 3)


def test_a_file_past_the_limit_is_refused_unread(read, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(BadInput, match="at most 256 MiB"):
        read_game(tmp_path / "huge")
    monkeypatch.setattr("fairdraw.sheets.workbook.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    with pytest.raises(BadInput, match="unpacks to over 1 MiB"):
        read(bomb.getvalue())


def test_a_damaged_file_gives_a_game_or_bad_input(read):
    draw = random.Random(7)
    files = [(content, {}) for content in SAME_TABLE.values()]
    files += [(content, hints) for content, hints, _ in OTHER_GAMES + REFUSED if len(content) < 999]
    scraps = [bytes([byte]) for byte in b"\n\t\x00\xff ,;+\"'{}[]()>-.0e%#"] + [b"", b"\\ud800"]
    games = 0
    for _ in range(1200):
        content, hints = draw.choice(files)
        data = bytearray(content.encode() if isinstance(content, str) else content)
        for _ in range(draw.randint(1, 3)):
            start = draw.randint(0, len(data))
            data[start : start + draw.choice([0, 1, 1, 6])] = draw.choice(scraps)
        try:
            game = read(bytes(data), **draw.choice([hints, hints, draw.choice(files)[1]]))
        except BadInput:
            continue
        assert sum(game.shapley) == game.total
        games += 1
    assert games > 100
