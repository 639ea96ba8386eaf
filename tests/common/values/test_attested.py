"""Whatever a custodian signs or fails to sign, the verifier says who did what."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import CustodianFault, InvalidTranscript, NotAttested
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.statements import attestation as module
from fairdraw_common.values.attested import FalseValue
from tests.support.custody import CustodyRun
from tests.support.errors import refused


@pytest.fixture(scope="module")
def run():
    return CustodyRun()


def lying(run, size):
    """An attestation with one false value, of a coalition of that size that is not pinned."""
    mask = min(m for m in run.counts if m.bit_count() == size and m not in run.pinned)
    return run.attestation(sorted((run.counts | {mask: run.counts[mask] + 10**9}).items()))


def test_the_result_rests_on_the_custodians_word_until_every_value_is_checked(run):
    honest = run.attestation()
    for report in (run.verified(honest).report, run.verified(honest, spot_check=10**6).report):
        assert (report.basis, report.guarantee.conditional) == ("attested", True)
        assert "custodian's values" in report.guarantee.statement
        assert "on the custodian's word" in report.verdict.headline
        assert report.result == run.computed.result
    assert run.verified(honest, with_data=True).report == run.computed
    assert run.computed.basis == "computed"


def test_one_false_value_is_named_by_a_full_check(run):
    assert run.verified(lying(run, 4)).report.basis == "attested"
    with pytest.raises(
        CustodianFault, match=r"lab signed a false value: .* coalition \{\w(, \w){3}\}"
    ):
        run.verified(lying(run, 4), with_data=True)


@pytest.mark.parametrize("size", [1, 7])
def test_a_spot_check_always_includes_the_extreme_sizes(run, size):
    for _ in range(5):
        with pytest.raises(CustodianFault, match="a false value"):
            run.verified(lying(run, size), spot_check=1)


def test_a_party_that_knows_only_its_own_value_catches_a_lie_about_that(run):
    mask = min(m for m in run.counts if m.bit_count() == 1 and m not in run.pinned)
    known = {mask: run.counts[mask]}
    assert run.verified(run.attestation(), known=known).report.basis == "attested"
    with pytest.raises(FalseValue, match="lab signed a false value"):
        run.verified(lying(run, 1), known=known)


def test_a_value_that_contradicts_a_pin(run):
    with pytest.raises(
        CustodianFault, match=r"lab signed that the coalition \{\} is worth 5, .* at 0"
    ):
        run.verified(run.attestation(sorted((run.counts | {0: 5 * 10**12}).items())))


def test_a_value_outside_the_games_own_range(run, monkeypatch):
    monkeypatch.setattr(PythonGame, "worth", (0, 1))
    mask = min(run.counts.keys() - run.pinned)
    with pytest.raises(CustodianFault, match=r"signed 2 for the coalition .* outside 0 to 1"):
        run.verified(run.attestation(sorted((run.counts | {mask: 2 * 10**12}).items())))


def test_two_values_for_one_coalition_and_none_for_another(run):
    pairs, mask = sorted(run.counts.items()), min(run.counts.keys() - run.pinned)
    with pytest.raises(CustodianFault, match="two values for the coalition"):
        run.verified(run.attestation([*pairs, (mask, 1)]))
    with pytest.raises(CustodianFault, match=r"no value for the coalition .* the run asks for"):
        run.verified(run.attestation([pair for pair in pairs if pair[0] != mask]))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda run: run.attestation(run="ab" * 32), "signed this attestation for another run"),
        (lambda run: run.attestation(head="ab" * 32), "attested another transcript of this run"),
        (lambda run: run.attestation(key=SigningKey(bytes(32))), "forged"),
        (lambda run: run.attestation().replace(b'"value":"0"', b'"value":"1"'), "changed or cut"),
        (lambda run: run.attestation()[:-40], "changed or cut short"),
    ],
)
def test_what_the_custodian_did_not_sign_for_this_run_is_not_held_against_it(run, spoil, cause):
    with pytest.raises(InvalidTranscript, match=cause) as caught:
        run.verified(spoil(run))
    assert not isinstance(caught.value, CustodianFault)


def test_silence_gives_no_shares_except_to_whoever_has_the_data(run):
    with pytest.raises(NotAttested, match=r"no attestation from the custodian lab.*vetoes"):
        run.verified(None)
    assert run.verified(None, with_data=True).report == run.computed


def test_a_verifier_with_other_data_does_not_blame_the_custodian(run, monkeypatch):
    monkeypatch.setattr(run, "game", run.game.with_source(lambda masks: [1] * len(masks)))
    with refused("this is not the run's game: on this machine the coalition"):
        run.verified(CustodyRun().attestation(), with_data=True)


def test_an_attestation_saved_with_other_line_ends_is_the_same(run):
    resaved = b"\xef\xbb\xbf" + run.attestation().replace(b"\n", b"\r\n")
    assert run.verified(resaved) == run.verified(run.attestation())


def test_an_attestation_beyond_the_limit_is_refused(run, monkeypatch):
    monkeypatch.setattr(module, "MAX_ATTESTATION_BYTES", 1000)
    with pytest.raises(InvalidTranscript, match="an attestation is at most"):
        run.verified(run.attestation())


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_any_damage_is_an_error_of_ours_or_changes_nothing(run, data):
    honest = run.attestation()
    start = data.draw(st.integers(0, 600) | st.integers(0, len(honest)))
    junk = data.draw(
        st.binary(max_size=6) | st.sampled_from([b"[" * 9000, b"\n", b"1e999", b"\\ud800"])
    )
    damaged = honest[:start] + junk + honest[start + data.draw(st.integers(0, 6)) :]
    try:
        result = run.verified(damaged).report.result
    except InvalidTranscript as error:
        blamed, result = isinstance(error, CustodianFault), run.computed.result
        assert not blamed
    assert result == run.computed.result
