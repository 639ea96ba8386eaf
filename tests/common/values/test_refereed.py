"""Whatever a referee or a party does with sealed predictions, the verifier says who did it."""

import hashlib
import itertools
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairdraw
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import InvalidTranscript, Malformed, NotAttested
from fairdraw_common.statements.outcomes import (
    StatedOutcomes,
    outcome_lines,
    read_outcome_lines,
    seal_of,
    signed_outcomes,
)
from fairdraw_common.values.refereed import RefereeFault
from tests.support.errors import refused
from tests.support.refereed import NONCE, RefereedRun
from tests.support.scripted import REFEREE

SAMPLE = Path(__file__).with_name("samples") / "sealed-v1"
FUZZ = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@pytest.fixture(scope="module")
def run():
    return RefereedRun()


@pytest.fixture(scope="module")
def unsealed():
    return RefereedRun(sealed=False)


def stated_in(run):
    return read_outcome_lines(run.attestation().splitlines()[1:], len(run.outcomes))


def exact_shares(run, names):
    """The Shapley values of these parties' game, by every order of them."""
    game = run.stored.scored(
        {name: run.answers[run.terms.names.index(name)] for name in names}, run.outcomes
    )
    orders = np.array(list(itertools.permutations(range(len(names)))))
    totals = game.marginals(orders).sum(axis=0).tolist()
    return {
        name: float(Fraction(total, len(orders)) * game.unit)
        for name, total in zip(game.players, totals, strict=True)
    }


def test_the_shares_are_those_of_the_opened_predictions(run):
    report = run.verified(run.attestation())
    assert {p.name: p.share for p in report.players} == exact_shares(run, run.terms.names)
    assert (report.verdict.pay, report.basis, report.outcomes) == (True, "computed", "sealed")


@pytest.mark.parametrize(
    ("script", "why"),
    [
        ({(1, 2): "absent"}, "absent"),
        ({(2, 2): "absent"}, "withheld"),
        ({(2, 2): "inverted"}, "mismatched"),
        ({(1, 2): "malformed"}, "malformed"),
        ({(1, 2): "copied", (2, 2): "copied"}, "copied"),
    ],
)
def test_the_game_is_that_of_those_who_opened(script, why):
    run = RefereedRun(script)
    report, name = run.verified(run.attestation()), run.terms.names[2]
    assert (report.player(name).left_out, report.player(name).payout) == (why, 0)
    others = {p.name: p.share for p in report.players if not p.left_out}
    assert others == exact_shares(run, [other for other in run.terms.names if other != name])
    assert name in " ".join([report.verdict.headline, *report.reasons])


def test_if_nobody_opens_there_is_no_need_of_outcomes():
    report = RefereedRun({(2, player): "absent" for player in range(5)}).verified(None)
    assert (report.verdict.pay, report.outcomes) == (False, None)
    assert {player.left_out for player in report.players} == {"withheld"}


def test_unsealed_outcomes_are_the_referees_word_until_they_are_compared(unsealed):
    on_its_word = unsealed.verified(unsealed.attestation())
    compared = unsealed.verified(unsealed.attestation(), unsealed.outcomes)
    assert (on_its_word.outcomes, compared.outcomes) == ("stated", "checked")
    assert "referee" in on_its_word.verdict.headline
    assert on_its_word.result == compared.result


def test_other_outcomes_than_the_verifiers_own(unsealed):
    own = unsealed.outcomes.copy()
    own[[1, 4]] += 0.5
    with pytest.raises(RefereeFault, match=r"than yours for 2 of the 6 .*'day 2'.* give \d+\.5"):
        unsealed.verified(unsealed.attestation(), own)


@pytest.mark.parametrize(
    "change",
    [
        lambda stated: replace(stated, outcomes=stated.outcomes + np.eye(6)[3]),
        lambda stated: replace(stated, outcomes=stated.outcomes[::-1]),
        lambda stated: replace(stated, salt=bytes(32)),
        lambda stated: replace(stated, salt=None),
    ],
)
def test_a_referee_that_opens_other_outcomes_than_it_sealed(run, change):
    with pytest.raises(RefereeFault, match=r"referee \w+ signed other outcomes than those that it"):
        run.verified(run.signing(outcome_lines(change(stated_in(run)))))


def test_an_honest_referee_cannot_sign_the_wrong_file_by_mistake(run):
    with refused("not the outcomes that were sealed.*nothing was signed"):
        signed_outcomes(REFEREE, run.terms, run.chain.head.hex(), run.outcomes + 1)


@pytest.mark.parametrize(
    ("outcomes", "cause"),
    [
        ([1.0] * 5, "1 of the 6 questions have none"),
        ([1.0] * 7, "line 8: there are only 6 questions"),
        ([1.0] * 5 + [np.nan], "line 7: expected an outcome"),
        ([1.0] * 5 + [1e300], "do not fit the questions"),
    ],
)
def test_a_referee_that_signs_outcomes_that_cannot_be_used(unsealed, outcomes, cause):
    lines = outcome_lines(StatedOutcomes(np.array(outcomes), None))
    with pytest.raises(RefereeFault, match=cause):
        unsealed.verified(unsealed.signing(lines))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda run, lines: run.signing(lines, key=SigningKey(bytes(32))), "forged: the referee"),
        (lambda run, lines: run.signing(lines, head="ab" * 32), "attested another transcript"),
        (lambda run, lines: run.signing(lines).replace(b'.0"', b'.5"', 1), "changed or cut"),
        (lambda run, lines: run.signing(lines)[:-20], "changed or cut short"),
        (lambda run, lines: run.signing(lines) + b"\n" * 10**4, "an attestation is at most"),
        (lambda run, lines: RefereedRun(sealed=False).attestation(), "for another run"),
    ],
)
def test_what_the_referee_did_not_sign_for_this_chain_is_not_held_against_it(run, spoil, cause):
    with pytest.raises(InvalidTranscript, match=cause) as caught:
        run.verified(spoil(run, outcome_lines(stated_in(run))))
    assert not isinstance(caught.value, RefereeFault)


def test_silence_gives_no_shares_except_to_whoever_has_the_outcomes(run):
    with pytest.raises(NotAttested, match=r"no attestation from the referee .* vetoes"):
        run.verified(None)
    own = run.verified(None, run.outcomes)
    assert (own.outcomes, own.result) == ("own", run.verified(run.attestation()).result)


def test_the_seal_hides_even_three_yes_or_no_outcomes():
    """Trying all eight finds the seal with its salt, and not with any salt that is public."""
    outcomes, other_run = np.array([1.0, 0.0, 1.0]), "11" * 32
    run = RefereedRun(parties=2)
    run.terms = run.terms.model_copy(update={"seal": seal_of(REFEREE, NONCE, outcomes)})

    def salt_of(terms):
        lines = signed_outcomes(REFEREE, terms, "00" * 32, outcomes).splitlines()
        return read_outcome_lines(lines[1:], 3).salt

    def found_with(salt):
        guesses = map(np.array, itertools.product([0.0, 1.0], repeat=3))
        return [g.tolist() for g in guesses if StatedOutcomes(g, salt).opens_seal(run.terms)]

    opened_before = {"nonce": other_run, "seal": seal_of(REFEREE, other_run, outcomes)}
    public = [b"", bytes(32), bytes.fromhex(REFEREE.public)]
    public.append(salt_of(run.terms.model_copy(update=opened_before)))
    assert found_with(salt_of(run.terms)) == [outcomes.tolist()]
    assert not any(map(found_with, public))
    assert seal_of(SigningKey(bytes(32)), NONCE, outcomes) != run.terms.seal


def test_the_seal_is_the_hash_that_the_manual_gives(run):
    preimage = b"fairdraw/3/outcomes\0" + bytes(32) + stated_in(run).salt
    assert (
        hashlib.sha256(preimage + run.outcomes.astype(">f8").tobytes()).hexdigest()
        == run.terms.seal
    )


@FUZZ
@given(st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=5))
def test_every_outcome_is_read_back_to_the_bit(outcomes):
    lines = outcome_lines(StatedOutcomes(np.array(outcomes), None)).splitlines()
    assert read_outcome_lines(lines, len(outcomes)).outcomes.tolist() == outcomes


JUNK = st.binary(max_size=6) | st.sampled_from(
    [b"[" * 150, b"\n", b"e+999", b"\\ud800", b"null", b"true", b'","outcome":"1', b"1.0"]
)


def damaged(data, whole):
    start = data.draw(st.integers(0, len(whole)))
    return whole[:start] + data.draw(JUNK) + whole[start + data.draw(st.integers(0, 6)) :]


@FUZZ
@given(data=st.data())
def test_any_lines_are_read_or_refused(run, data):
    lines = damaged(data, outcome_lines(stated_in(run))).splitlines()
    try:
        assert read_outcome_lines(lines, 6).outcomes.shape == (6,)
    except Malformed as error:
        assert str(error).startswith("line ") or "questions have none" in str(error)  # noqa: PT017


@settings(FUZZ, max_examples=60)
@given(data=st.data(), signed_so=st.booleans())
def test_no_damage_changes_a_result_or_blames_the_wrong_party(run, data, signed_so):
    honest = run.attestation()
    lines = outcome_lines(stated_in(run))
    spoilt = run.signing(damaged(data, lines)) if signed_so else damaged(data, honest)
    try:
        assert run.verified(spoilt) == run.verified(honest)
    except InvalidTranscript as error:
        assert signed_so or not isinstance(error, RefereeFault)  # noqa: PT017


def test_the_stored_sample_gives_its_result_and_its_referee_can_still_open_the_seal():
    report = fairdraw.verify(
        SAMPLE, run="2dd62d63f5d3b01e670c86f52a21b33c464670176a8a36b4b9c5ce219e3f5d46"
    )
    assert report.result == "e1815b03c56709653329c80981a6a19c63e6f6618b6db503392240208c5a1610"
    assert (report.outcomes, report.player("team 02").left_out) == ("sealed", "withheld")
    terms = Header.decode((SAMPLE / "transcript.jsonl").read_bytes().splitlines()[0]).terms
    outcomes = np.array([85.0, 63.0, 51.0, 26.0, 30.0, 4.0])
    again = signed_outcomes(REFEREE, terms, report.head, outcomes)
    assert again == (SAMPLE / "attestation.jsonl").read_bytes()
