"""What the disruptive adversaries really send."""

import numpy as np
import pytest

from fairdraw.options.attack import Attack
from fairdraw_common.chain.blocks import Block
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.sampling.commitments import Openings
from tests.support.memory import MemoryRun

PROTOCOLS = ["naive", "seq", "seeded"]


def started(adversary, protocol, samples=6, silent=False):
    attack = Attack(adversary, victim="p2", silent=silent)
    sizes = {"samples": samples} | ({} if protocol == "seeded" else {"batch": 6})
    run = MemoryRun(Pair(4), attack, protocol=protocol, **sizes)
    run.step()
    return run


def next_payloads(run):
    run.step()
    return {entry.player: entry.payload for entry in Block.decode(run.lines[-1]).entries}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_copycat_posts_the_victims_very_bytes_and_is_a_violator(protocol):
    run = started("copycat", protocol)
    commitments, openings = next_payloads(run), next_payloads(run)
    assert commitments[0] == commitments[1]
    assert openings[0] == openings[1]
    assert run.finish().report().player("p1").withheld == (1 if protocol == "seeded" else 6)


@pytest.mark.parametrize(("protocol", "ill_formed"), [("naive", 4), ("seq", 2), ("seeded", 0)])
def test_each_garbage_opening_fails_exactly_one_test(protocol, ill_formed):
    run = started("garbage", protocol)
    commitments, step = next_payloads(run), run.machine.step
    records = {player: entry.payload for player, entry in run.collect().items()}
    openings = Openings(step, commitments, records)
    well_formed = step.batch.well_formed(openings.values)[0]
    actual, promised = (
        np.frombuffer(digests, "V32")
        for digests in (step.commitments(0, records[0]), commitments[0])
    )
    assert ((actual == promised) != well_formed).all()
    assert (~well_formed).sum() == ill_formed
    assert not openings.opened[0].any()
    assert openings.opened[1:].all()


def test_constant_opens_one_permutation_every_time():
    run = started("constant", "naive", samples=12).finish()
    for line in (run.lines[3], run.lines[5]):
        for entry in Block.decode(line).entries:
            values = {entry.payload[start : start + 4] for start in range(0, 120, 20)}
            assert (values == {bytes([3, 2, 1, 0])}) == (entry.player != 1)
    assert run.report().violations == 0


def test_late_sends_its_commitments_once_their_round_is_over():
    run = started("late", "naive", samples=12)
    assert list(next_payloads(run)) == [1]
    overdue = run.parties[1].posts()
    assert [(post.round, post.entry.player) for post in overdue] == [(1, 0), (1, 2), (1, 3)]
    report = run.finish().report()
    assert (report.violations, report.player("p1").absent) == (0, 6)


def test_crash_commits_fails_to_open_and_is_gone():
    run = started("crash", "naive", samples=24)
    for _ in range(7):
        assert not run.parties[1].done
        run.step()
    assert run.parties[1].done
    crashed = run.finish().report().player("p1")
    assert (crashed.withheld, crashed.absent) == (6, 6)


def test_random_abort_strikes_half_the_lanes_and_spreads_the_blame():
    report = started("random-abort", "naive", samples=300).finish().report()
    assert report.violations == report.violated_samples == pytest.approx(150, abs=30)
    assert all(report.player(name).withheld > 30 for name in ("p1", "p3", "p4"))


@pytest.mark.parametrize(("silent", "posters"), [(False, [0, 1, 2, 3]), (True, [1])])
def test_a_withholder_says_so_unless_it_is_silent(silent, posters):
    run = started("crash", "naive", silent=silent)
    run.step()
    assert list(next_payloads(run)) == posters
    assert run.finish().report().violations == 18
