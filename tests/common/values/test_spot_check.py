"""A spot check never passes for a full one, and is drawn to where a lie would be."""

import math
from contextlib import nullcontext

import numpy as np
import pytest

from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.values.claimed import ValueTable, draw_spot_check
from fairdraw_common.values.lines import value_lines
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.memory import MemoryRun

# Out of the order of name, and unequal, so that a guess for the wrong columns would be poor.
PLAYERS = "nmlkjihgfedcba"


def true_counts(masks):
    weights = (sum(bit + 1 for bit in range(14) if mask >> bit & 1) for mask in masks)
    return [round(10**12 * math.tanh(weight / 150)) for weight in weights]


GAME = PythonGame(PLAYERS, "f", "0" * 64, source=true_counts)


@pytest.fixture(scope="module")
def transcript():
    options = {"protocol": "binding", "evaluations": 2000, "worth": "0:1"}
    return MemoryRun(GAME, **options).finish().transcript


def verified(transcript, game, **more):
    return verify_transcript(
        [transcript], at_hand=AtHand(lambda _: nullcontext(game), True, **more)
    )


def publish(transcript, path, lies=()):
    """Write the values that the run asks for if these coalitions are said to be worth 1."""
    said = {}

    def counts(masks):
        said.update(zip(masks, true_counts(masks), strict=True))
        said.update(dict.fromkeys(lies, 10**12))
        return [said[mask] for mask in masks]

    verified(transcript, GAME.with_source(counts))
    path.write_bytes(b"".join(value_lines(GAME, said.items())))
    return list(said)


def test_values_that_were_only_spot_checked_are_not_said_to_be_computed(tmp_path):
    transcript = MemoryRun(GAME, within="0.1", worth="0:1").finish().transcript
    publish(transcript, values := tmp_path / "values.jsonl")
    full = verified(transcript, GAME, published=values).report
    spot = verified(transcript, GAME, published=values, spot_check=5).report
    assert (full.basis, full.verdict.pay, full.result) == ("computed", True, spot.result)
    assert (spot.basis, spot.verdict.pay, spot.guarantee.conditional) == ("claimed", False, True)
    assert "you can pay" not in spot.verdict.headline


def test_one_large_lie_among_two_thousand_values_is_caught(transcript, tmp_path):
    """An even draw of 40 would catch it once in 50."""
    values = tmp_path / "values.jsonl"
    lie = [mask for mask in publish(transcript, values) if mask.bit_count() == 7][3]
    publish(transcript, values, [lie])
    for _ in range(3):
        with pytest.raises(InvalidTranscript, match=r"values the coalition \{.*\} at 1, but"):
            verified(transcript, GAME, published=values, spot_check=40)


def test_published_values_that_break_a_pin_are_not_blamed_on_this_machine(transcript, tmp_path):
    publish(transcript, values := tmp_path / "values.jsonl")
    values.write_bytes(values.read_bytes().replace(b'"value":"0"', b'"value":"1"'))
    with pytest.raises(InvalidTranscript, match=r"values\.jsonl states that .* the terms pin it"):
        verified(transcript, GAME, published=values, spot_check=1)


def test_decoys_far_from_the_guess_cannot_draw_away_the_even_half():
    distances, random = np.array([1.0] * 10 + [0.0] * 90), np.random.default_rng(0)
    draws = np.array([draw_spot_check(distances, 20, random) for _ in range(900)])
    times = np.bincount(draws.ravel())
    assert all(len(set(draw)) == 20 for draw in draws.tolist())
    assert (times[:10] == 900).all()
    assert 60 < times[10:].min() < times[10:].max() < 140


@pytest.mark.parametrize(("places", "count"), [(0, 3), (2, 1), (3, 9)])
def test_a_spot_check_of_few_values_takes_no_more_than_there_are(places, count):
    drawn = draw_spot_check(np.zeros(places), count, np.random.default_rng(0))
    assert len(set(drawn.tolist())) == len(drawn) == min(places, count)


def test_a_table_holds_masks_and_counts_beyond_64_bits():
    table = ValueTable(100, [(1 << 99, -(10**40)), (3, 1), (1 << 63, 2**63)])
    rows, found = table.find([1 << 63, 4, 1 << 99, (1 << 99) + 1])
    assert found.tolist() == [True, False, True, False]
    assert table.counts[rows[found]].tolist() == [2**63, -(10**40)]
