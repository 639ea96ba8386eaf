"""What terms of format 3 may hold, and what becomes of each kind of sealed opening."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common import limits
from fairdraw_common.api.websocket import Post
from fairdraw_common.chain.blocks import Entry
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.sealed import SealedShape
from fairdraw_common.errors import BadInput
from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.reordered import in_order
from fairdraw_common.results.estimators import estimator_for
from fairdraw_common.sampling.parameters import Parameters
from fairdraw_common.terms.checks import check_parameters
from fairdraw_common.terms.formats import first_formats
from fairdraw_common.terms.sizes import block_limit, entry_limit
from fairdraw_common.terms.terms import Terms
from tests.independent import second_binding
from tests.support.scripted import BINDING, LEDGER, REFEREE, ScriptedRun, forecasts

PLAIN = Synergy(["a", "b", "c"], [({0, 1}, 1), ({2}, 1)])
GAME, ANSWERS, OUTCOMES = forecasts(4)
PAID = BINDING | {"pot": "1000.00", "negative": "zero", "within": Fraction(80)}
SHAPE = {"kind": "numbers", "questions": 6, "numbers": 1}
JUDGE = {"name": "Referee", "key": REFEREE.public}
LEFT_OUT = object()


def test_every_optional_field_says_in_which_format_it_first_appears():
    for model in (Parameters, Terms):
        optional = {name for name, field in model.model_fields.items() if field.default is None}
        assert optional == first_formats(model).keys()


@pytest.mark.parametrize(
    ("game", "changes", "cause"),
    [
        (PLAIN, {"format": 2}, "are format 3, not 2"),
        (PLAIN, {"protocol": "seeded"}, "are format 2, not 3"),
        (PLAIN, {"grinding_bits": None}, "needs .*grinding.bits"),
        (PLAIN, {"protocol": "seeded", "format": 2, "grinding_bits": 79}, "equal to 80"),
        (PLAIN, {"rule": "fixed"}, "takes only these rules: stratified"),
        (PLAIN, {"closes": 2 * 10**9}, "only for a run with"),
        (PLAIN, {"closes": 10**12, "asynchronous": True}, "less than or equal"),
        (PLAIN, {"closes": 5, "asynchronous": True, "protocol": "seeded"}, "only for .*binding"),
        (PLAIN, {"referee": JUDGE}, "a referee if, and only if"),
        (PLAIN, {"seal": "00" * 32}, "only a referee can seal"),
        (PLAIN, {"referee": JUDGE, "sealed": SHAPE}, "not one of predictions"),
        (GAME, {"referee": LEFT_OUT}, "a referee if, and only if"),
        (GAME, {"referee": LEFT_OUT, "sealed": LEFT_OUT}, "pins|played sealed"),
        (GAME, {"referee": JUDGE | {"key": LEDGER.public}}, "a key of its own"),
        (GAME, {"referee": JUDGE | {"name": "a\x1bb"}}, "control"),
        (GAME, {"custodian": JUDGE}, "a custodian needs"),
        (GAME, {"negative": LEFT_OUT}, "need not open"),
        (GAME, {"worth": ["0", "1"]}, "worth −1 to 1"),
        (GAME, {"sealed": SHAPE | {"questions": 5}}, "do not have the shape"),
        (GAME, {"sealed": SHAPE | {"kind": "probabilities"}}, "do not have the shape"),
        (GAME, {"sealed": SHAPE | {"questions": 151, "numbers": 1000}}, "at most 150,000"),
    ],
)
def test_terms_that_do_not_hang_together_are_refused(game, changes, cause):
    header = json.loads(ScriptedRun(game, **PAID).header.encode())
    Header.decode(json.dumps(header).encode()).checked_game()
    for name, value in changes.items():
        fields = header["terms"] if name in Terms.model_fields else header["terms"]["parameters"]
        fields[name] = value
        if value is LEFT_OUT:
            del fields[name]
    with pytest.raises(BadInput, match=cause):
        Header.decode(json.dumps(header).encode()).checked_game()


def test_a_data_game_cannot_hide_its_warnings_behind_the_older_document():
    sample = Path(__file__).parents[2] / "samples/format-2/custodian/transcript.jsonl"
    header = json.loads(sample.read_bytes().splitlines()[0])
    header["terms"]["format"] = 3
    header["terms"]["parameters"] |= {"protocol": "binding", "grinding_bits": 80}
    with pytest.raises(BadInput, match="must show its sizes and warnings"):
        Header.decode(json.dumps(header).encode()).checked_game()


def test_the_largest_predictions_fit_in_an_entry_and_too_many_parties_are_refused():
    shape = SealedShape(kind="numbers", questions=limits.MAX_SEALED_NUMBERS, numbers=1)
    parameters = ScriptedRun(GAME, **PAID).terms.parameters.model_copy(update={"sealed": shape})
    entry = Entry(player=999, payload=bytes(32 + shape.size + 16), signature=bytes(64))
    sent = len(Post(round=2, entry=entry).encode())
    assert sent <= entry_limit(parameters, 80) <= limits.MAX_ENTRY_BYTES
    check_parameters(parameters, 81)
    assert block_limit(parameters, 81) <= limits.MAX_HEADER_BYTES
    with pytest.raises(BadInput, match="predictions of 82 parties would take"):
        check_parameters(parameters, 82)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(data=st.data(), kind=st.sampled_from(["numbers", "probabilities"]))
def test_both_verifiers_call_the_same_bytes_malformed(data, kind):
    questions, numbers = data.draw(st.integers(1, 10)), data.draw(st.integers(1, 3))
    shape = SealedShape(kind=kind, questions=questions, numbers=numbers)
    rows = st.lists(st.sampled_from([0, 0.25, 1, np.nan]), min_size=questions, max_size=questions)
    packed = bytearray(shape.pack(np.repeat(data.draw(rows), numbers)))
    for _ in range(data.draw(st.integers(0, 3))):
        byte = data.draw(st.sampled_from([0, 1, 0x7F, 0x80, 0xFF]))
        packed[data.draw(st.integers(0, shape.size - 1))] = byte
    theirs = second_binding.predictions_in(bytes(32) + packed, shape.model_dump())
    assert (shape.fault(bytes(packed)) is None) == (theirs is not None)
    if theirs:
        assert shape.pack(shape.unpack(bytes(packed))) == packed


def test_each_way_of_failing_to_open_is_told_apart():
    game, answers, _ = forecasts(6)
    script = {(1, 1): "copied", (2, 1): "copied", (1, 2): "malformed", (2, 3): "absent"}
    run = ScriptedRun(game, script | {(1, 4): "absent"}, answers=answers, **PAID).finish()
    [openings], [batch] = run.openings, run.batches
    failures = [None, "wrong hash", "malformed value", "no entry", None, None]
    assert [openings.failure(player, 0) for player in range(6)] == failures
    assert [openings.copied_from(player) for player in range(6)] == [None, 0, *[None] * 4]
    assert list(batch.answers) == [0, 5]
    assert (batch.answers[5] == answers[5]).all()


def test_the_seed_covers_the_predictions():
    changed = [ANSWERS[0] + 1, *ANSWERS[1:]]
    first, second = (ScriptedRun(GAME, answers=own, **PAID).finish() for own in (ANSWERS, changed))
    assert first.records[1][0][:32] == second.records[1][0][:32]
    assert first.batches[0].seed != second.batches[0].seed


def estimate_of(run, outcomes):
    [batch], names = run.finish().batches, run.terms.names
    opened = {names[player]: own for player, own in batch.answers.items()}
    estimator = estimator_for(
        in_order(run.game.scored(opened, outcomes), list(opened)), run.chain.machine.sampler
    )
    estimator.add(batch)
    return estimator.estimate()


@pytest.mark.parametrize(
    ("script", "outcomes_are_known"),
    [({(1, 2): "absent"}, True), ({(2, 2): "inverted"}, True), ({(1, 2): "absent"}, False)],
)
def test_the_game_is_that_of_those_who_opened(script, outcomes_are_known):
    game, answers, outcomes = forecasts(12, questions=3)
    if not outcomes_are_known:
        outcomes = np.full(3, 51.0)  # Next to the baseline, so that nobody beats it.
    run = ScriptedRun(game, script, answers=answers, **PAID | {"evaluations": 300})
    ours = estimate_of(run, outcomes)
    theirs = second_binding.verify(run.transcript, run.terms.run, outcomes.tolist())
    assert (ours.left_out, ours.clean) == ((2,), (1, 2) in script)
    assert (ours.clean, ours.evaluations) == (theirs["clean"], theirs["evaluations"])
    assert [share.value for share in ours.shares] == list(theirs["shares"].values())
    assert [share.margin for share in ours.shares] == pytest.approx([*theirs["margins"].values()])
    assert set(ours.guarantee.covers) == set(game.players) - {game.players[2]}
    assert (ours.payout_margins is not None) == outcomes_are_known
    assert ("Every payout" in ours.guarantee.statement) == outcomes_are_known


def test_one_opener_takes_all():
    script = {(2, player): "absent" for player in (0, 1, 3)}
    estimate = estimate_of(ScriptedRun(GAME, script, answers=ANSWERS, **PAID), OUTCOMES)
    alone = estimate.shares[2].value
    assert alone > 0
    assert [share.value for share in estimate.shares] == [0, 0, alone, 0]
    assert estimate.edges == [(0, 0), (0, 0), (alone, alone), (0, 0)]
