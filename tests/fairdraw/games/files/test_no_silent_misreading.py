"""Files that invite a wrong guess. Each gives the right shares, or names the way to them."""

import gzip
import re
from fractions import Fraction

import pytest

from fairdraw import BadInput
from tests.support.errors import refused

# The shares are written as "name=share", and a player that is left out has 0.
DUO = "Ito, K.=1|Roy, M.=1/2|Paz, L.=1/2"
FULL = "Kai Ito=1|Mia Roy=1/2|Leo Paz=1/2"
FIRMS = "X=15|Y=25"
ADS = "Radio=3|Print=7"
VOTE = "Oak=2/3|Elm=1/6|Ash=1/6"
TREES = "Oak,60\nElm,25\nAsh,15\n"

READ = {
    "quotes in one column": [
        ('"Author"\n"Ito, K.; Roy, M."\n"Paz, L.; Ito, K."\n', {}, DUO),
        ('members\n"Kai Ito, Mia Roy"\nKai Ito, Leo Paz\n', {}, FULL),
        ('coauthors,\nKai Ito; Mia Roy,\n"Kai Ito; Leo Paz",\n', {}, FULL),
        ('team\n"Al ""Ace"" Fox; Jo"\n', {}, 'Al "Ace" Fox=1/2|Jo=1/2'),
    ],
    "several columns of numbers": [
        ("firms;staff;margin\nX;1;10\nY;2;20\nX+Y;3;40\n", {"column": "MARGIN"}, FIRMS),
        ("X,10,1\nY,20,1\nX+Y,40,2\n", {"column": 2}, FIRMS),
        ("id,coalition,size,score\n1,X,1,10\n2,Y,1,20\n3,X+Y,2,40\n", {}, FIRMS),
        ("X,Y,output,hours\n1,0,10,7\n0,1,20,8\n1,1,40,9\n", {"column": "output"}, FIRMS),
        ("score,firms\n10,X\n20,Y\n40,X+Y\n", {}, FIRMS),
        ("lead,who,gain\nX,X,10\nY,Y,20\nX,X+Y,40\n", {"members": "who"}, FIRMS),
        ("from,to,km,paid\na,b,9,4\n", {"column": "paid"}, "a=2|b=2"),
        ("from,to,km\na,b,9\n", {"column": "none"}, "a=1/2|b=1/2"),
    ],
    "a flag and a count": [
        ("users,path,is_converted\n6,Radio>Print,1\n9,Radio,0\n4,Print,1\n", {}, ADS),
        ("path;converted;n\nRadio > Print;yes;6\nRadio;no;9\nPrint;yes;4\nTotal;;19\n", {}, ADS),
        ("path,count,purchased\nRadio>Print,6,1.00\nRadio,9,0.00\nPrint,4,1.00\n", {}, ADS),
        ("path,conv,eur\nRadio>Print,TRUE,6\nTV,FALSE,\nPrint,TRUE,4\n", {"column": "eur"}, ADS),
        ("journey,converted\nRadio>Print,x\nRadio,\n", {}, "Radio=1/2|Print=1/2"),
        ("path,conversions,users\nRadio>Print,6,50\nPrint,4,70\n", {}, ADS),
    ],
    "a quota as a part": [
        (TREES, {"quota": "3/4"}, VOTE),
        (TREES, {"quota": "200/3%"}, VOTE),
        ("holder,stake\nOak,0.6\nElm,0.25\nAsh,0.15\n", {"quota": "2/3"}, VOTE),
        ("holder,stake\nOak,0.6\nElm,0.251\nAsh,0.15\n", {"quota": 0.7}, VOTE),
    ],
    "totals": [
        (f"holder,shares\n{TREES}Shares in total,100\n", {"quota": 70}, VOTE),
        (f"holder,shares\nAll holders,100\n{TREES}", {"quota": 70}, VOTE),
        (f"holder,shares\n{TREES},100\n", {"quota": 70}, VOTE),
        ("name,votes\nOak,60\nElm,25\nSubtotal,85\nAsh,15\nSum,100\n", {"quota": 70}, VOTE),
        (f"name,votes\n{TREES}Forest,100\n", {"quota": 70, "skip": "Forest"}, VOTE),
        ("name,votes\nOak,1\nElm,2\nTotal,3\n", {"quota": 6, "keep": "Total"},
         "Oak=1/3|Elm=1/3|Total=1/3"),
        ("name,votes\nTotal Oil,1\nElm,2\nAsh,2\n", {"quota": 4}, "Elm=1/2|Ash=1/2"),
        ("name,claim\na,100\nb,200\nc,300\n", {"estate": 300}, "a=50|b=100|c=150"),
        ("coalition,value\nX,10\nY,20\nX+Y,40\nSum of values,70\n", {}, FIRMS),
        ("path,conversions\nRadio>Print,6\nPrint,4\nTotal conversions,10\n", {}, ADS),
    ],
    "things that are not names": [
        ('authors\n"Ito, K. & Roy, M."\n"Ito, K.; Paz, L."\n', {}, DUO),
        ("authors\nKai Ito, and Mia Roy\nKai Ito & Leo Paz\n", {"separator": ", & and"}, FULL),
        ("authors\nKai Ito, Mia Roy, Sr.\n", {}, "Kai Ito=1/2|Mia Roy, Sr.=1/2"),
        ("authors\nKai Ito; Mia Roy et al.\nLeo Paz; Kai Ito\n", {"skip": ["et al."]}, FULL),
        ("title,authors\na,Kai Ito; Mia Roy\nb,[Anonymous]\nc,\nd,Leo Paz; Kai Ito\n", {}, FULL),
        ("members\nAcme; Marks & Webb\n", {}, "Acme=1/2|Marks & Webb=1/2"),
        ("authors\nJo; Smith &amp; Sons\n", {}, "Jo=1/2|Smith & Sons=1/2"),
        ("path,count\nStart>Radio>Print>Conversion,6\nStart>Radio>Null,8\nStart>Print>Conversion,4",
         {}, ADS),
        ("path,n\nRadio > Print > (conv),6\nPrint > (conv),4\nTV > (null),5\n",
         {"column": "n"}, ADS),
        ("path,conversions\nRadio (x3) => Print,6\nPrint x 2,4\n", {}, ADS),
        ("path,conversions\nAd 300 x 250 > (direct)×2,2\n", {}, "Ad 300 x 250=1|(direct)=1"),
    ],
    "bibliographies": [
        ("paper,author\n1,Kai Ito\n2,Kai Ito\n1,Mia Roy\n2,Leo Paz\n", {}, FULL),
        ('PT\tAU\tAF\tTI\tPY\tTC\nJ\tIto, K.; Roy, M.\tx\t"Wet" soils\t2001\t4\t\n'
         'J\tIto, K.; Paz, L.\ty\t"Dry\t2002\t9\t\n', {}, DUO),
        ('"Key","Item Type","Publication Year","Author","Title","Num Pages"\n'
         '"K1","book","2001","Ito, K.; Roy, M.","Two\nlines","310"\n'
         '"K2","book","2002","Paz, L.; Ito, K.","Dry","95"\n', {}, DUO),
        ('PMID,Title,Authors,First Author,Publication Year\n7,Wet,"Ito K, Roy MB.",Ito K,2001\n'
         '8,Dry,"Paz L, Ito K.",Paz L,2002\n', {}, "Ito K=1|Roy MB=1/2|Paz L=1/2"),
        ('ID,author\nk1,"Ito, K. and Roy, M."\nk2,"Paz, L. and Ito, K."\n', {}, DUO),
        ("paper,authors\n1,\"['Ito, K.', 'Roy, M.']\"\n2,\"['Ito, K.', 'Paz, L.']\"\n", {}, DUO),
        ("Werk;Verfasser\nNass;Kai Ito, Mia Roy\nTrocken;Kai Ito, Leo Paz\n",
         {"kind": "synergy", "members": "Verfasser"}, FULL),
    ],
    "analytics paths": [
        ('# Report\n\nSource path,Key events,Days\n,10,2,Grand total\n'
         '"[""Radio"" × 2, ""Print""]",6,1\n"[""Print""]",4,1\n', {}, ADS),
        ("Channel Grouping Path,Conversions,Conversion Value\nRadio > Print,6,$9.00\n"
         "Print,4,$1.00\n,10,$10.00\n", {}, ADS),
        ('customer_journey,orders\n"[Radio, Print]",6\n[Print],4\n', {}, ADS),
        ("channels,conversions\nRadio -> Print,6\nPrint,4\n", {}, ADS),
        ("mix,sales\nRadio+Print,6\nPrint,4\n", {"kind": "paths"}, ADS),
        ("path,conversions\nRadio/Print,6\nPrint,4\n", {"separator": "/"}, ADS),
    ],
    "weights under any heading": [
        ("Land;Stimmen;Notiz\nOak;60;alt\nElm;25;\nAsh;15;neu\n",
         {"quota": 70, "members": 1}, VOTE),
        ("Rank,Electors 2024,Region\n1,60,Oak\n2,25,Elm\n3,15,Ash\n", {"quota": 70}, VOTE),
        (f"Party,2021\n{TREES}", {"quota": 70}, VOTE),
        (f"member,weight\n{TREES}", {"quota": 70}, VOTE),
        ("Saved,in May\n\nbank,owed\nX,15\nY,25\n", {"estate": 40}, FIRMS),
    ],
    "bit masks": [
        ("bitmask;worth\n0;0\n3;40\n1;10\n2;20\n", {}, "p1=15|p2=25"),
        ("value,mask\n10,0b01\n20,0b10\n40,0b11\n", {}, "p1=15|p2=25"),
        ("coalition_mask,score\n0x1,10\n0x2,20\n0x3,40\n", {}, "p1=15|p2=25"),
    ],
    "a row for each touch": [
        ("cookie,timestamp,channel,conversion,conversion_value\n"
         "a,2024-01-09T08:00:00Z,TV,0,0\na,2024-01-03T08:00:00Z,Print,1,6\n"
         "b,2024-01-01T08:00:00Z,Print,1,4\na,2024-01-02T08:00:00Z,Radio,0,0\n",
         {"column": "conversion_value"}, ADS),
        ("visitor;date;source;purchase\n1;30/01/2024;Radio;0\n1;02/02/2024;Print;1\n"
         "1;03/02/2024;Print;1\n", {}, "Radio=1/2|Print=3/2"),
        ("journey,touchpoint,converted\n7,Radio,yes\n8,TV,no\n7,Print,yes\n", {},
         "Radio=1/2|Print=1/2"),
        ("who,via,eur\nx,Radio,\nx,Print,6\ny,Print,4\n",
         {"journey": "who", "members": "via", "column": "eur"}, ADS),
    ],
    "a column for each step": [
        ("user_id,step_1,step_2,conversions\nu,Radio,Print,6\nv,Print,,4\n", {}, ADS),
        ("Touch 1;Touch 2;converted;count\nRadio;Print;1;6\nPrint;;1;4\nTV;;0;3\n", {}, ADS),
        ("first,last,sales\nRadio,Print,6\nPrint,Print,4\n",
         {"kind": "paths", "members": ["first", "last"]}, ADS),
    ],
    "sets of channels": [
        ("Radio,Print,converted,n\n1,1,1,6\n0,1,1,4\n1,0,0,9\n", {"kind": "paths"}, ADS),
        ("channel1,channel2,conversions\n1,0,10\n0,1,20\n1,1,40\n", {}, "channel1=15|channel2=25"),
        ("channel set;conversions\nRadio;0\nPrint;4\nRadio+Print;6\n", {"kind": "paths"}, ADS),
        ("channel set;conversions\nRadio;0\nPrint;4\nRadio+Print;10\n", {"kind": "table"}, ADS),
        ("coalition,conversions\nRadio,0\nPrint,4\nRadio+Print,10\n", {}, ADS),
    ],
}  # fmt: skip
ASKED = [
    ("firms,staff,margin\nX,1,10\nY,2,20\nX+Y,3,40\n", {}, "'staff' and 'margin' .* --column"),
    ("X,10,1\nY,20,1\nX+Y,40,2\n", {}, "column 2 and column 3 .* --column"),
    ("coalition,cost,total cost\nX,1,2\n", {}, "'cost' and 'total cost'"),
    ("coalition,value\nX,1\n", {"column": "worth"}, "--column names no column.*'value'"),
    ("from,to,paid\na,b,4\n", {}, "'paid' .* --column none"),
    ("authors,title,year,doi,royalty\na;b,x,2001,y,30\n", {}, "'royalty'"),
    ("region,people,electors\nOak,900,6\nElm,700,3\n", {"quota": 5}, "'people' and 'electors'"),
    ("code,region,electors\nO,Oak,6\nE,Elm,3\n", {"quota": 5}, "'code' and 'region' .*--members"),
    ("path,conversions,count\na>b,1,5\nb,0,3\n", {}, "'conversions' and 'count'"),
    ("path,converted,people\na>b,1,5\nb,0,3\n", {}, "'converted' and 'people'"),
    ("path,count,subscribed\na>b,5,1\nb,3,0\n", {}, "'subscribed' may say which"),
    ("path,converted,count\na>b,,5\nb,0,3\na,1,2\n", {}, "row 2 does not say whether"),
    ("path,count\na>b>(conversion),5\nb>a,3\n", {}, "row 3 does not say whether"),
    ("path,count\na>b>null,5\nb>a,3\n", {}, "row 2: 'null' .* --skip .* --keep"),
    ("path,conversions\na>b,5\nb>a.,3\n", {}, "row 3: 'a.' and 'a' look like one"),
    ("path,conversions\na>b,5\na+b,3\n", {}, "row 3: 'a.b' looks like several"),
    (TREES, {"quota": "0.75"}, "--quota 75% for the part"),
    ("a,0.5\nb,0.5\nc,0.5\n", {"quota": "2/3"}, "--quota 200/3% for the part"),
    ('{"kind": "voting", "weights": {"a": 6, "b": 3}, "quota": "2/3"}', {}, 'part is "6"'),
    (f"{TREES}Forest,100\n", {"quota": 70}, "row 4 could be a total.* --skip .* --keep"),
    (f"{TREES}Total shares,101\n", {"quota": 70}, "row 4 looks like a total"),
    (f"Total shares,99\n{TREES}", {"quota": 70}, "row 1 looks like a total"),
    ("a,1\nb,2\nWest total,3\nc,5\n", {"quota": 5}, "row 3 could be the total"),
    (TREES, {"quota": 70, "skip": "Fir"}, "--skip names 'Fir'"),
    ("a,1\n#REF!,2\n", {"quota": 2}, "row 2: '#REF!' does not look like a name"),
    ("name,cost\na,1\nb,2\na+b,2\n", {}, "row 4: .* --kind table"),
    ("authors\nKai Ito; Mia Roy & Leo Paz\n", {}, "row 2: cannot tell .* --separator"),
    ("authors\nKai Ito; Mia Roy, Leo Paz\n", {}, "row 2: cannot tell"),
    ("All Saints,5\nb,3\nc,2\n", {"quota": 6}, "row 1 could be a total"),
    ("a,1\n", {"quota": 1, "skip": "a"}, "no rows but"),
    ("members\nA; B & C\n", {}, "row 2: cannot tell"),
    ('authors\n"Ito, Kai"\n"Roy, Mia"\n', {}, "row 2: cannot tell"),
    ('authors\n"Ito, K., Roy, M., & Paz, L."\n', {}, "row 2: cannot tell"),
    ('author\n"Ito, K. and Roy, M. and others"\n', {}, "row 2: 'others' does not look like"),
    ("authors\nKai Ito; N/A\n", {}, "row 2: 'N/A' does not look like"),
    ("channel,conversions\na,1\nb,2\na;b,4\n", {}, "--kind table.*--kind paths"),
    ("route,sales\na > b,1\nb,2\n", {}, "looks like conversion paths"),
    ("mask,value\n01,1\n10,2\n11,4\n", {}, "row 2: cannot tell who is in '01'"),
    ("coalition,value\n1,1\n2,2\n3,4\n", {}, "head the column 'mask'"),
    ("user,channel\nu,a\nu,b\n", {"kind": "paths"}, "no column says which journeys converted"),
    ("user,session,channel,conv\nu,1,a,0\nu,1,b,1\n", {}, "'user' and 'session' .* --journey"),
    ("who,touchpoint,converted\nx,a,1\nx,b,1\ny,a,0\n", {}, "if each row is a touch.* --journey"),
    ("user,date,channel,conv\nu,01/02/2024,a,0\nu,02/01/2024,b,1\n", {}, "which touches came"),
    ('{"kind": "pair", "n": 3}', {"column": "x"}, "--column is only for"),
]
CASES = {f"{kind} {n}": case for kind, cases in READ.items() for n, case in enumerate(cases)}


@pytest.mark.parametrize("case", CASES)
def test_the_shares_are_right_whether_or_not_the_file_is_gzipped(read, case):
    content, hints, shares = CASES[case]
    game = read(content, **hints)
    expected = dict(pair.split("=") for pair in shares.split("|"))
    found = {name: share for name, share in zip(game.players, game.shapley, strict=True) if share}
    assert found == {name: Fraction(share) for name, share in expected.items()}
    assert read(gzip.compress(content.encode()), **hints).digest == game.digest


@pytest.mark.parametrize(("content", "hints", "question"), ASKED, ids=range(len(ASKED)))
def test_a_doubt_is_put_to_the_user(read, content, hints, question):
    with refused(question):
        read(content, **hints)


@pytest.mark.parametrize(
    ("authors", "shares"),
    [
        ("Ito, K; Roy, M\nITO, K", {"Ito, K": Fraction(3, 2), "Roy, M": Fraction(1, 2)}),
        ("WEISS, É; NOOR, S\nWeiß, É; NOOR, S", {"Weiß, É": 1, "NOOR, S": 1}),
    ],
)
def test_an_author_in_capitals_is_the_same_author(read, authors, shares):
    game = read(f"authors\n{authors}\n")
    assert dict(zip(game.players, game.shapley, strict=True)) == shares
    assert "in capitals" in game.reading.lines[-1]


@pytest.mark.parametrize(
    "header", ["union,members,seats", "list,Votes,Mandates", "name,shares,votes"]
)
def test_two_columns_that_could_be_the_weight_are_put_to_the_user(read, header):
    content = f"{header}\nOak,400,3\nElm,250,9\nAsh,90,2\n"
    with refused("could give the value; name the column with --column"):
        read(content, quota="60%")
    assert read(content, quota="60%", column=3).shapley == (0, 1, 0)


def test_a_column_of_the_same_weights_in_per_cent_raises_no_doubt(read):
    game = read("party,seats,seat share\nOak,3,21.4%\nElm,9,64.3%\nAsh,2,14.3%\n", quota="60%")
    assert game.shapley == (0, 1, 0)


@pytest.mark.parametrize("name", ["total_cost", "TotalCost", " total  cost"])
def test_a_column_is_found_as_in_any_other_spreadsheet(read, name):
    assert read("coalition,value,Total Cost\na,1,7\n", column=name).shapley == (7,)


@pytest.mark.parametrize(
    ("encoding", "said"), [("cp1252", "Windows-1252"), ("utf-16", "utf-16"), ("utf-8", None)]
)
def test_the_reading_says_which_encoding_it_took(read, encoding, said):
    game = read("coalition,value\nZoë,1\n".encode(encoding))
    assert (game.players, game.reading.facts["encoding"]) == (("Zoë",), encoding)
    assert said in game.reading.lines[-1] if said else len(game.reading.lines) == 1


def test_utf_8_that_is_dense_with_symbols_is_still_utf_8(read):
    assert read("name,cost\n€1→∅,4\nÉÉÉ,2\n").players == ("€1→∅", "ÉÉÉ")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le"])
@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("S\tv\nBob\t€\xa040\nMüller\t€\xa081\nBob+Müller\t€\xa01\n", {"Bob": -20, "Müller": 21}),
        (
            "coalition\tv\nNorth\t€ 62\xa0401\nSøren\t€ 563\nNorth+Søren\t€ 62\xa0964\n",
            {"North": 62401, "Søren": 563},
        ),
    ],
)
def test_a_short_table_of_money_reads_alike_in_every_encoding(read, text, shares, encoding):
    game = read(text.encode(encoding))
    assert dict(zip(game.players, game.shapley, strict=True)) == shares


@pytest.mark.parametrize(
    "text",
    [
        "S\tv\nc\t€915\nb\t€349\nc+b\t€95\xa0749\n",  # No encoding seems to fit.
        "S\tv\nb\t969\xa0€\na\t980\xa0€\nb+a\t932\xa0€\n",  # UTF-16 seems to.
    ],
)
def test_a_table_in_windows_1252_is_read_or_refused_with_advice_that_works(read, text):
    saved = text.encode("cp1252")
    try:
        game = read(saved)
    except BadInput as error:
        (advised,) = re.findall(r"encoding='(\w+)' for Western European", str(error))
        game = read(saved, encoding=advised)
    assert game.digest == read(text).digest


def test_every_column_and_row_is_accounted_for(read):
    game = read(
        "Haulage,,\n\nFirms,Hours,Net cost (EUR)\nX,1,10\nY,2,20\nX+Y,3,40\nTotal,6,70\n",
        column="Net cost (EUR)",
    )
    assert game.reading.lines == (
        "Read 3 rows as a table of coalitions (a cost): members from column 'Firms'; "
        "value from column 'Net cost (EUR)'.",
        "Left out: column 'Hours'; row 1 (above the header); row 7 (a total).",
    )
    assert game.reading.facts["left_out"] == {
        "columns": ["Hours"],
        "rows": [
            {"why": "above the header", "count": 1, "rows": [1]},
            {"why": "a total", "count": 1, "rows": [7]},
        ],
    }


@pytest.mark.parametrize(
    ("heading", "sense"),
    [
        ("Total costs", "cost"),
        ("cost_usd", "cost"),
        ("Cost saved", "gain"),
        ("Avoided cost", "gain"),
    ],
)
def test_a_heading_says_whether_it_is_a_cost(read, heading, sense):
    assert read(f"coalition,{heading}\na,1\n").sense == sense


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u2009", " \u200b"])
def test_spaces_that_look_alike_give_one_digest(read, space):
    for content in (
        "name,cost\nOld Mill,3\n",
        "coalition,value\nOld Mill,3\n",
        "path,conversions\nOld Mill > b,3\n",
        '{"kind": "airport", "costs": {"Old Mill": 3}}',
    ):
        assert read(content.replace("Old ", f"Old{space}")).digest == read(content).digest


@pytest.mark.parametrize(
    ("alone", "together", "is_noise"),
    [
        ("0.7000000000000001", "0.7", True),
        ("1100.0000000000002", "1100", True),
        ("5e-9", "4.999999999999999e-9", True),
        ("0.7000000000000001", "0.6", False),
        ("0.7", "0.7000000000000001", False),
    ],
)
def test_rounding_noise_is_named_as_the_cause(read, alone, together, is_noise):
    game = read(f"coalition,value\na,{alone}\nb,0\na+b,{together}\n")
    assert any("rounding noise" in line for line in game.reading.lines) == is_noise
