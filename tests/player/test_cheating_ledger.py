"""The ledger cheats too. The victim ends with proof, a true certificate, or a warning."""

import pytest

from fairdraw import Attack
from fairdraw_common.chain.blocks import block_hash, sign_block
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.errors import InvalidTranscript, LedgerFault
from fairdraw_player.party import Party
from tests.support.memory import MemoryRun, example, verify

VICTIM = 0
PROTOCOLS = ["naive", "seq", "seeded"]


def pair_run(protocol="naive", seed=0, **options):
    options = options or {"epsilon": "0.3", "bound": "tight"}
    return MemoryRun(example("pair-8.json"), protocol=protocol, seed=seed, **options)


def censoring(phase):
    def edit(run, entries):
        if run.machine.phase == phase:
            entries.pop(VICTIM, None)

    return edit


def at_commit_block(run):
    """The honest commit block, and another for the same round without the last player."""
    run.step()
    entries = run.collect()
    return run.sign(entries), run.sign({player: entries[player] for player in range(7)})


def opened_on(run, commit_block, entries):
    previous = block_hash(run.terms, commit_block)
    return sign_block(run.ledger_key, run.terms, 2, "open", previous, entries)[0]


def conviction_by(party, block):
    with pytest.raises(LedgerConvicted) as caught:
        party.receive(block, block.encode())
    with pytest.raises(LedgerConvicted) as accepted:
        verify([caught.value.evidence.encode()], run=party.terms.run)
    return str(accepted.value)


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_censored_commitments_leave_the_victim_named_as_not_covered(protocol):
    report = pair_run(protocol).finish(censoring("commit")).report()
    assert report.status == "complete"
    assert report.guarantee.covers == tuple(f"p{n}" for n in range(2, 9))
    assert (report.players[0].name, report.players[0].epsilon) == ("p1", None)
    assert "Not covered: p1." in report.notes


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_censored_openings_leave_the_victim_no_certificate(protocol):
    report = pair_run(protocol).finish(censoring("open")).report()
    assert report.player("p1").epsilon is None
    assert "p1" not in report.guarantee.covers


def test_censoring_only_the_victims_good_samples_is_paid_for_in_its_certificate():
    def censor_when_ahead(run, entries):
        if run.machine.phase == "open" and run.machine.sampler.samples < 60:
            order = list(range(8))
            for player in sorted(entries):
                order = [order[position] for position in entries[player].payload[:8]]
            if order.index(VICTIM) > order.index(1):
                del entries[VICTIM]

    for seed in range(3):
        run = pair_run(seed=seed, samples=150, batch=1, delta="0.001").finish(censor_when_ahead)
        victim = run.report().player("p1")
        untouched = pair_run(seed=seed, samples=150, batch=1, delta="0.001").finish()
        fair = untouched.report().player("p1")
        assert victim.share < fair.share
        assert victim.epsilon == pytest.approx(fair.epsilon + victim.withheld * 2 / 150)
        assert victim.share >= 1 - victim.epsilon


@pytest.mark.parametrize("phase", ["commit", "open"])
def test_rounds_closed_early_count_against_the_certificates(phase):
    def close_early(run, entries):
        if run.machine.phase == phase and run.machine.height <= 4:
            entries.clear()

    options = {"samples": 400, "batch": 20}
    hurried = pair_run(**options).finish(close_early).report()
    patient = pair_run(**options).finish().report()
    lost = 40 * 2 / 400
    assert hurried.player("p1").epsilon == pytest.approx(patient.player("p1").epsilon + lost)
    assert any("missed the deadline of round" in note for note in hurried.notes)


@pytest.mark.parametrize("protocol", ["naive", "seq"])
def test_ending_the_run_when_the_victim_is_behind_leaves_no_guarantee(protocol):
    attack = Attack("greedy", victim="p1", budget=50)
    run = MemoryRun(example("pair-8.json"), attack, protocol=protocol, batch=10, pot="10.00")
    while run.machine.sampler.samples < 20:
        run.step()
    run.publish(run.sign({}, "close"))
    report = run.report()
    assert report.player("p1").share < 0.9
    assert (report.status, report.guarantee.kind) == ("incomplete", "none")
    assert {(player.epsilon, player.payout) for player in report.players} == {(None, None)}


def test_two_blocks_at_one_height_are_proof():
    run = pair_run()
    first, second = at_commit_block(run)
    run.publish(first)
    assert "two different blocks at height 1" in conviction_by(run.parties[0], second)


def test_a_commit_round_rewritten_after_the_opening_is_proof():
    run = pair_run()
    shown, rewritten = at_commit_block(run)
    run.publish(shown)
    openings = run.collect()
    other = opened_on(run, rewritten, [])
    assert "on top of another block 1" in conviction_by(run.parties[0], other)

    # Nor can the opening be moved under the rewritten commitments for an auditor.
    moved = opened_on(run, rewritten, [openings[VICTIM]])
    with pytest.raises(InvalidTranscript, match="block 2: the entry of 'p1' does not bear"):
        verify([b"\n".join([*run.lines[:2], rewritten.encode(), moved.encode()])])


def test_an_entry_forged_under_the_victims_name_is_proof():
    run = pair_run()
    run.step()
    entries = run.collect()
    entries[VICTIM] = entries[1].model_copy(update={"player": VICTIM})
    assert "did not sign" in conviction_by(run.parties[0], run.sign(entries))


def test_a_block_that_the_ledger_did_not_sign_stops_the_player_and_proves_nothing():
    run = pair_run()
    block = run.sign({}).model_copy(update={"signature": bytes(64)})
    with pytest.raises(LedgerFault, match="block 0: the ledger's signature") as caught:
        run.parties[0].receive(block, block.encode())
    assert not isinstance(caught.value, LedgerConvicted)


def test_a_player_left_out_of_the_commit_block_does_not_open():
    run = pair_run()
    run.parties = [Party(run.terms, run.keys[:1]), Party(run.terms, run.keys[1:])]
    run.step()
    run.step(censoring("commit"))
    assert run.machine.phase == "open"
    assert run.parties[0].posts() == []
    assert len(run.parties[1].posts()) == 7
