"""The document of a game of predictions, which comes from a stranger."""

import base64
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds import from_document
from fairdraw_common.games.predictions.contest import cell_key

SAMPLES = [
    json.loads(line)
    for line in Path(__file__).with_name("documents-v3.jsonl").read_text("utf-8").splitlines()
]
QUANTILES, CLASSES = (sample["document"] for sample in SAMPLES)


@pytest.mark.parametrize("sample", SAMPLES)
def test_stored_documents_keep_their_digests(sample):
    assert from_document(sample["document"]).digest == sample["digest"]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (QUANTILES | {"sense": "cost"}, "canonical"),
        (QUANTILES | {"outcomes": []}, "canonical"),
        (QUANTILES | {"metric": "squared"}, "takes no quantile levels"),
        (QUANTILES | {"levels": ["0.9", "0.1"]}, "must rise"),
        (QUANTILES | {"levels": ["0.10", "0.9"]}, "must rise"),
        (QUANTILES | {"questions": [["01", "a"], ["1.0", "a"]]}, "same id"),
        (QUANTILES | {"questions": [["1"], ["2", "a"]]}, "one cell for each id"),
        (QUANTILES | {"questions": [["1", "a"]] * 75_001}, "1 to 150,000 numbers"),
        (QUANTILES | {"ids": ["Level", "week"]}, "two columns headed"),
        (QUANTILES | {"target": "\x1b[2J"}, "printable"),
        (QUANTILES | {"baseline": "AAAA"}, "base64 of big-endian float32"),
        (QUANTILES | {"baseline": base64.b64encode(bytes(8)).decode()}, "for each question"),
        (QUANTILES | {"baseline": base64.b64encode(b"\xff" * 16).decode()}, "every question"),
        (QUANTILES | {"baseline": base64.b64encode(b"\x7f\x80\0\0" * 4).decode()}, "not finite"),
        (CLASSES | {"classes": ["a"]}, "two or more classes"),
        (CLASSES | {"classes": ["1", "01"]}, "same name"),
        (CLASSES | {"classes": list(map(str, range(1001)))}, "at most 1,000 classes"),
        (CLASSES | {"baseline": base64.b64encode(b"\x40\0\0\0" * 3).decode()}, "from 0 to 1"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_an_unsound_document_is_refused(document, message):
    with pytest.raises(BadInput, match=message):
        from_document(document)


TEXTS = st.sampled_from(["", "0.5", "1", "1e+999", "auc", "mean", "AAAAAA==", "é"]) | st.text()
JUNK = st.recursive(st.none() | st.integers() | TEXTS, lambda part: st.lists(part, max_size=3))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([QUANTILES, CLASSES]), st.sampled_from(sorted(CLASSES)), JUNK)
def test_any_damage_is_refused_or_gives_a_game_that_is_spelled_so(document, key, junk):
    damaged = document | {key: junk}
    try:
        game = from_document(damaged)
    except BadInput:
        return
    assert game.document() == damaged


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("01", "1.0", True),
        ("1e-05", ".00001", True),
        ("TRUE", "true", True),
        ("2026-01-10 00:00:00", "2026-01-10", True),
        ("'=1+1", "=1+1", True),
        ("e\u0301", "\u00e9", True),
        ("12e3", "12000", False),
        ("aB", "Ab", False),
        ("9007199254740993", "9007199254740992", False),
    ],
)
def test_which_ids_are_the_same(first, second, alike):
    assert (cell_key(first) == cell_key(second)) == alike
