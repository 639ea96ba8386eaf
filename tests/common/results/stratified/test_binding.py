"""Under binding nobody can spoil a run, and the margins allow for every seed on offer."""

import math
from fractions import Fraction

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw.options.terms import Options
from fairdraw.roles import researcher
from fairdraw_common.chain.gate import Chain
from fairdraw_common.errors import LedgerFault
from fairdraw_common.games.kinds.family import numbered
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.estimators.stratified.coalitions import draw_coalitions
from fairdraw_common.results.estimators.stratified.estimation import Estimation
from fairdraw_common.sampling.protocols.batch import PlainReveal
from fairdraw_common.sampling.protocols.binding import Binding
from fairdraw_player.party import Party
from tests.common.results.stratified import games
from tests.support.memory import verify
from tests.support.scripted import BINDING, ScriptedRun, parameters_for

N, BITS, RUNS = 14, 12, 6
PAID = BINDING | {"pot": "1000.00", "within": Fraction(7), "delta": Fraction(1, 20)}
LAX = BINDING | {"evaluations": 100, "delta": Fraction(1, 4), "grinding_bits": BITS}


def report_of(run):
    return verify([run.finish().transcript], run=run.terms.run)


@pytest.mark.parametrize(
    "script",
    [
        pytest.param({(2, 3): "inverted"}, id="one withholds"),
        pytest.param({(2, player): "absent" for player in range(1, 24)}, id="all but one withhold"),
        pytest.param({(1, 3): "absent"}, id="one never comes, or its commitment is censored"),
        pytest.param({(2, 0): "absent"}, id="an opening is censored"),
        pytest.param({(1, player): "absent" for player in range(24)}, id="nobody gets through"),
    ],
)
def test_whatever_anyone_does_all_can_be_paid_after_two_rounds(script):
    game = games.threshold(24)
    report = report_of(ScriptedRun(game, script, **PAID | {"within": Fraction(60)}))
    assert (report.rounds, report.status, report.guaranteed) == (2, "complete", "all")
    assert report.verdict.pay
    assert "2^80 hashes" in report.verdict.draw
    assert not report.guarantee.conditional
    for player in report.players:
        assert abs(player.share - player.exact) <= player.margin
        assert player.payout_margin <= 60


@pytest.mark.parametrize(("clean", "divisor"), [(True, 1 / 0.9), (False, (2**80 + 24) / 0.1)])
def test_l_is_as_the_proof_needs_it(clean, divisor):
    game = games.threshold(24)
    estimation = Estimation(game, parameters_for(game, **PAID), bytes(32), clean=clean)
    assert 0 <= estimation.totals.log_odds - math.log(2 * 24 * divisor / 0.05) < 1 / 1024


def test_a_limit_that_is_within_reach_makes_only_an_unclean_guarantee_conditional():
    game = games.teams(12)
    clean, unclean = (report_of(ScriptedRun(game, s, **LAX)) for s in ({}, {(2, 1): "absent"}))
    assert not clean.guarantee.conditional
    assert "seeds" not in clean.guarantee.statement
    assert unclean.guarantee.conditional
    assert "2^12 seeds, which is within reach" in unclean.guarantee.statement


def test_an_honest_opening_counts_on_one_branch_only():
    run = ScriptedRun(games.teams(4), **LAX).step()
    party = Party(run.terms, run.keys[:1])
    party.receive(run.blocks[0], run.blocks[0].encode())
    entries = run.entries() | {0: party.posts()[0].entry}
    shown, other = run.block(entries.values()), run.block([entries[0], entries[1]])
    party.receive(shown, shown.encode())
    [opening] = party.posts()

    with pytest.raises(LedgerFault, match="two different blocks"):
        party.receive(other, other.encode())
    run.step(other)
    with pytest.raises(LedgerFault, match="does not bear that player's signature"):
        run.step(run.block([opening.entry]))
    chain = Chain(run.terms)
    for block in run.blocks:
        chain.verify(block)
    assert chain.verify(run.block([])).finished.clean is False


def spiky(density):
    """Worth 0, but for some coalitions in which player 0 is on the smaller side.

    Each of those has the largest term that the margin allows for, so the bound is nearly tight for
    a seed that happens to draw none of them.
    """
    members = games.everyone(N)
    sizes = members.sum(axis=1)
    small = 2 * sizes <= N
    some = np.random.default_rng(0).random(len(members)) < density
    spikes = some & (members[:, 0] == small) & (np.minimum(sizes, N - sizes) > 1)
    return Table(numbered(N), np.where(spikes, np.where(small, 1, -1), 0).tolist())


class Grinder:
    """Looks among 2ᵇ seeds for one that draws no spike, and so hides player 0's whole share."""

    def __init__(self, game):
        self.game, self.stages = game, []
        nothing = Table(numbered(N), [0] * 2**N)
        estimation = Estimation(nothing, parameters_for(game, **LAX), bytes(32))
        draw = estimation._draw

        def noting(odds, length):
            first = estimation.totals.draws
            self.stages.append((odds, first, first + length))
            draw(odds, length)

        # Until it meets a spike, a run has the stages that it would have with none.
        estimation._draw = noting
        list(estimation.stages())

    def suits(self, batch, opened, values):
        seed = batch.after(PlainReveal(np.ones(N, bool), opened[:, None], values)).seed
        drawn = (draw_coalitions(seed, *stage) for stage in reversed(self.stages))
        return not any(self.game.values(members).any() for members in drawn)

    def withholding(self, number):
        """All but player 0 cheat, and choose which of their openings to post."""
        honest = ScriptedRun(self.game, seed=number, **LAX).finish()
        batch, values = honest.openings[0].step.batch, honest.openings[0].values
        subsets = games.everyone(N)[1::2][: 2**BITS]
        opened = next((some for some in subsets if self.suits(batch, some, values)), subsets[0])
        script = {(2, player): "absent" for player in np.flatnonzero(~opened).tolist()}
        return ScriptedRun(self.game, script, seed=number, **LAX)

    def forking(self, number):
        """Player 0 opens on one branch. The ledger keeps another, on which player 1 grinds."""
        run = ScriptedRun(self.game, seed=number, **LAX).step()
        entries, step, only_one = run.entries(), run.chain.machine.step, np.arange(N) == 1
        for _ in range(2**BITS):
            values = step.batch.random_values(run.entropy, N)
            if self.suits(step.batch, only_one, values):
                break
        record = step.records(1, values[1], run.entropy)
        run.step(run.block([entries[0], run.signed(1, step.commitments(1, record))]))
        return run.step(run.block([run.signed(1, record)]))


@pytest.fixture(scope="module", params=["withholding", "forking"])
def attacked(request):
    attack = getattr(Grinder(spiky(0.4)), request.param)
    return [attack(number) for number in range(RUNS)]


def missed(run):
    report = report_of(run)
    assert report.guaranteed == "all"
    return any(abs(player.share - player.exact) > player.margin for player in report.players)


def test_the_margins_hold_on_the_worst_seed_that_cheaters_find(attacked):
    assert [report_of(run).player("p1").share for run in attacked] == [0] * RUNS
    assert not any(map(missed, attacked))


def test_the_same_check_notices_the_clean_l_on_an_unclean_draw(attacked, monkeypatch):
    divisor = Binding.delta_divisor
    monkeypatch.setattr(Binding, "delta_divisor", lambda *given, clean: divisor(*given, clean=True))
    assert all(map(missed, attacked))


def test_the_margins_hold_against_greedy():
    options = Options(protocol="binding", evaluations=100, delta="0.25", grinding_bits=4)
    found = researcher.simulate(
        spiky(0.4), options, Attack("greedy", victim="p1"), runs=6, processes=1
    )
    assert (found.margins.given, found.margins.failed) == (6, 0)
    assert found.share.mean < 0.7 * spiky(0.4).shapley[0], "the attack did no harm"


def test_no_seed_on_offer_hides_a_share_that_is_wider_than_the_margin():
    grinder = Grinder(spiky(1))
    run = grinder.withholding(0)
    assert report_of(run).player("p1").share > 0
    assert not missed(run)
