"""A game as a transcript holds it."""

import copy
import random
from pathlib import Path

import numpy as np
import pytest

from fairdraw_common.encoding import canonical
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds import KINDS, from_document
from tests.support.errors import refused

# One of each kind, as released. These must stay readable, with the same digests.
STORED = [
    canonical.decode(line)
    for sample in ("documents-v1.jsonl", "documents-v2.jsonl")
    for line in Path(__file__).with_name(sample).read_bytes().splitlines()
]
ODD = [None, True, 0, -1, 7, 10**30, 1.0, "", "-1", "1/0", "2/4", "01", "1e999", "9" * 5000, "cost"]
ODD += ["\ud800", "\x1b", [], [[]], [0, 0], ["a", "a"], {}, {"kind": "pair"}, *KINDS]


def test_every_kind_keeps_its_stored_form():
    # Games of predictions have their samples in predictions/.
    assert {document["kind"] for document in STORED} == set(KINDS) - {"predictions"}
    for document in STORED:
        assert from_document(document).digest == canonical.digest(document)


@pytest.mark.parametrize(
    "change",
    [
        {"players": ["b", "a"]},
        {"weights": ["2/2", "2"]},
        {"weights": [1, 2]},
        {"quota": "2.0"},
        {"note": "unread"},
    ],
)
def test_a_second_spelling_is_refused(change):
    document = {"kind": "voting", "sense": "gain", "players": ["a", "b"]}
    document |= {"weights": ["1", "2"], "quota": "2"}
    assert from_document(document).total == 1
    with pytest.raises(BadInput, match="canonical"):
        from_document(document | change)


def test_many_denominators_cannot_blow_up_the_unit():
    players = [f"p{number:03}" for number in range(1000)]
    costs = [f"1/{10**50 + number}" for number in range(1000)]
    with pytest.raises(BadInput, match="common denominator"):
        from_document({"kind": "airport", "sense": "cost", "players": players, "costs": costs})


def test_a_python_game_from_a_transcript_has_no_values():
    game = from_document(next(document for document in STORED if document["kind"] == "python"))
    with refused("--utility"):
        game.marginals(np.arange(len(game.players))[None])


def test_a_damaged_document_is_refused_or_is_what_it_says():
    draw = random.Random(4)
    for _ in range(2000):
        document = parent = copy.deepcopy(draw.choice(STORED))
        while True:
            key = draw.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
            if not (parent[key] and isinstance(parent[key], list | dict)) or draw.random() < 0.3:
                break
            parent = parent[key]
        if draw.random() < 0.15:
            del parent[key]
        else:
            parent[key] = draw.choice(ODD)
        try:
            game = from_document(document)
        except BadInput:
            continue
        assert game.digest == canonical.digest(document)
        assert game.shapley is None or sum(game.shapley) == game.total
