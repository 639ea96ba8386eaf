"""fairdraw and a verifier written from the docs agree."""

import ast
from pathlib import Path

import pytest

from fairdraw_common.games.kinds.synergy import Synergy
from fairdraw_common.games.kinds.table import Table
from tests.independent import second_verifier
from tests.support.chaos import chaotic_run
from tests.support.memory import MemoryRun

# The rosters are not in the order of the documents.
GAIN = Synergy(["Öz", "b", "A", "dummy"], [({0, 1}, 3), ({0}, 2), ({1}, 2), ({2}, 1), ({1, 2}, 1)])
COST = Table(["z", "y", "x"], [1, 5, 7, 9, 6, 9, 10, 11], "cost")
NOT_MONOTONE = Table(["c", "a", "b"], [0, 4, -1, 2, 3, 1, 5, 6], times=3)

RULES = {
    "fixed": {"samples": 23},
    "honest": {"rule": "honest"},
    "known": {"rule": "known", "budget": 6},
    "expected": {"rule": "expected", "budget": 6},
    "unknown": {"rule": "unknown"},
    "adaptive": {"rule": "adaptive"},
}
LOOSE = {"epsilon": "0.45", "delta": "0.6"}


def agreed_report(run):
    theirs, ours = second_verifier.verify(run.transcript, run.terms.run), run.report()
    assert theirs["orders"] == (run.orders.tolist() if ours.samples else [])
    assert theirs["status"] == ours.status
    for player in ours.players:
        share = theirs["shares"][player.name]
        assert player.share == (None if share is None else float(share))
        assert player.epsilon == pytest.approx(theirs["epsilons"][player.name], abs=1e-8)
    return ours


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("protocol", "game", "bound"),
    [
        ("naive", GAIN, "paper"),
        ("seq", GAIN, "tight"),
        ("naive", COST, "tight"),
        ("seq", COST, "paper"),
        ("naive", NOT_MONOTONE, "paper"),
    ],
)
def test_every_rule(protocol, game, bound, rule):
    options = LOOSE | RULES[rule] | {"protocol": protocol, "bound": bound, "batch": 40}
    report = agreed_report(chaotic_run(game, rate=0.004, censoring=0.01, **options))
    assert any(player.epsilon is not None for player in report.players) or rule == "expected"


@pytest.mark.parametrize("protocol", ["naive", "seq"])
@pytest.mark.parametrize("punish", ["transient", "perpetual"])
@pytest.mark.parametrize("game", [GAIN, COST])
def test_withholding_absence_and_punishment(protocol, punish, game):
    options = {"protocol": protocol, "punish": punish, "samples": 30, "batch": 3}
    report = agreed_report(chaotic_run(game, rate=0.03, censoring=0.12, seed=4, **options))
    assert report.violations
    assert any(player.absent for player in report.players)


def test_unknown_overruns_and_gives_up():
    options = LOOSE | {"bound": "tight", "batch": 7}
    overrun = chaotic_run(GAIN, rate=0.02, seed=2, **options)
    assert agreed_report(overrun).samples > overrun.terms.parameters.samples
    assert agreed_report(chaotic_run(GAIN, rate=0.2, **options)).status == "incomplete"


def test_adaptive_stops_at_each_checkpoint():
    def report(censored_from):
        def censor(run, entries):
            if run.machine.phase == "open" and run.machine.sampler.samples >= censored_from:
                del entries[0]

        return agreed_report(MemoryRun(GAIN, rule="adaptive", batch=50, **LOOSE).finish(censor))

    reports = [report(censored_from) for censored_from in (10**6, 100, 0)]
    assert [report.guarantee.epsilon for report in reports] == [0.25, 0.5, None]


@pytest.mark.parametrize("options", [{}, {"bound": "tight", "grinding_bits": 80}, {"samples": 9}])
def test_seeded(options):
    reports = [
        agreed_report(
            chaotic_run(
                GAIN, rate=0.2, censoring=0.3, seed=seed, protocol="seeded", **LOOSE, **options
            )
        )
        for seed in range(8)
    ]
    assert {report.status for report in reports} == {"complete", "incomplete"}
    assert any(report.rounds > 2 and report.samples for report in reports)


@pytest.mark.parametrize("protocol", ["naive", "seq", "seeded"])
def test_one_player_and_runs_cut_short(protocol):
    agreed_report(MemoryRun(Table(["a"], [0, 1]), protocol=protocol, samples=2).finish())
    for height in (0, 1, 2):
        run = chaotic_run(COST, close_at=height, protocol=protocol, samples=5)
        assert agreed_report(run).status == "incomplete"


def test_seeded_samples_beyond_the_first_stream():
    batch = MemoryRun(COST, protocol="seeded", samples=200_000).finish().batches[0]
    for j in (65_535, 65_536, 131_075):
        assert second_verifier.expand(batch.seed, 3, j) == batch.orders(j, j + 1)[0].tolist()


def test_it_refuses_a_forged_entry():
    run = MemoryRun(COST, samples=1)
    run.step()
    entries = run.collect()
    entries[0] = entries[0].model_copy(update={"payload": bytes(32)})
    run.lines.append(run.sign(entries).encode())
    with pytest.raises(second_verifier.Invalid, match="7"):
        second_verifier.verify(run.transcript, run.terms.run)


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("second_*.py")), ids=lambda p: p.stem
)
def test_it_imports_nothing_from_the_project(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports
    assert not [line for line in map(ast.unparse, imports) if "fairdraw" in line or "tests" in line]
    assert all(node.module.startswith("second_") for node in imports if getattr(node, "level", 0))
