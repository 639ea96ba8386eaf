"""Each piece of advice in a verdict names a command, and following it leads to "you can pay"."""

import re
import shlex
from contextlib import nullcontext

import pytest

import fairdraw
from fairdraw import Attack
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.results.signatures import with_receipts
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from tests.support.custody import CustodyRun
from tests.support.memory import EXAMPLES, MemoryRun, example
from tests.support.network import cli

PAY = ": you can pay on these figures."
CHANNELS, COAUTHORS = example("channels.csv"), example("coauthors-14.json")
HARMFUL = Table("abc", [0, 6, 5, 12, -3, 2, 1, 8])
LOSING = Table("ab", [0, -1, -2, -4])
UNBOUNDED = PythonGame(
    "abcdefgh",
    "f",
    "0" * 64,
    source=lambda masks: [(m.bit_count() + 9 * (m == 1)) * 10**12 for m in masks],
)


def never_comes(run, entries):
    entries.pop(1, None)


def withholds(run, entries):
    if run.machine.phase == "open":
        entries.pop(1, None)


def report_of(run):
    at_hand = AtHand(lambda stored: nullcontext(run.game), True)
    return verify_transcript([run.transcript], at_hand=at_hand).report


def advised_command(report):
    return shlex.split(re.search("`(fairdraw .*?)`", report.verdict.advice)[1])


def followed(report, game, edit=None):
    """The report of the advised run, in which the same party misbehaves again."""
    _, command, _, *flags = [word.replace("LO:HI", "0:15") for word in advised_command(report)]
    assert command == "run"
    options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    return report_of(MemoryRun(game, **options).finish(edit))


CASES = {
    "withheld samples": (CHANNELS, withholds, {"samples": 20, "pot": "100.00"}),
    "withheld a seed": (COAUTHORS, withholds, {"within": "2%", "pot": "900.00"}),
    "never came": (CHANNELS, never_comes, {"protocol": "seeded"}),
    "too few samples": (CHANNELS, None, {"samples": 2}),
    "too few evaluations": (COAUTHORS, None, {"within": "0.05", "evaluations": 200}),
    "no margin at all": (COAUTHORS, None, {"evaluations": 2}),
    "a margin unasked": (COAUTHORS, None, {"evaluations": 200, "pot": "900.00"}),
    "a wide margin": (CHANNELS, None, {"protocol": "seeded", "epsilon": "0.5", "pot": "90.00"}),
    "on average": (CHANNELS, None, {"rule": "expected", "budget": 1, "epsilon": "0.5"}),
    "certificates": (HARMFUL, None, {"samples": 99, "pot": "80.00", "negative": "zero"}),
    "a false range": (UNBOUNDED, None, {"within": "0.1", "worth": "0:8"}),
    "a loss": (LOSING, withholds, {"samples": 3}),
    "few hashes": (
        COAUTHORS,
        withholds,
        {"protocol": "binding", "within": "1", "grinding_bits": 4},
    ),
}


@pytest.mark.parametrize(("game", "edit", "options"), CASES.values(), ids=CASES)
def test_the_advised_run_can_be_paid_on(game, edit, options):
    report = report_of(MemoryRun(game, **options).finish(edit))
    assert (PAY in report.verdict.headline, report.verdict.tone == "good") == (False, False)
    again = followed(report, game, edit)
    assert (again.verdict.headline.endswith(PAY), again.verdict.tone) == (True, "good")
    assert again.pot == report.pot


def test_the_advised_margin_suits_a_small_pot_among_many():
    game = example("coauthors-100.json")
    report = report_of(MemoryRun(game, protocol="seeded", samples=20, pot="100.00").finish())
    assert "`fairdraw plan`" in report.verdict.advice
    assert followed(report, game).verdict.headline.endswith(PAY)


def test_after_a_run_that_the_ledger_ended():
    run = MemoryRun(CHANNELS, samples=50, batch=5)
    run.step()
    run.publish(run.sign({}, "close"))
    assert "Ask the ledger's operator" in run.report().verdict.advice
    assert followed(run.report(), CHANNELS).verdict.headline.endswith(PAY)


def test_the_command_works_as_it_is_printed():
    attack = Attack("shift", victim="p1")
    report = MemoryRun(Pair(8), attack, samples=400, pot="100.00").finish().report()
    _, *words = advised_command(report)
    words[words.index("GAME")] = EXAMPLES / "pair-8.json"
    shown = cli(*words, "--adversary", "crash", "--victim", "p1", "--require-guarantee").stdout
    assert shown.startswith(f"Guaranteed for all 8 players{PAY}")


def members(coalition):
    return len(coalition) ** 2


def test_after_a_spot_check_a_whole_check_says_to_pay(tmp_path):
    game = fairdraw.define_game(list("abcde"), members)
    run = MemoryRun(game, within="1%", worth="0:25", pot="10.00").finish()
    (tmp_path / "transcript.jsonl").write_bytes(run.transcript)
    fairdraw.verify(tmp_path, game=game, out=tmp_path)
    brief = fairdraw.verify(tmp_path, game=game, spot_check=1, out=tmp_path).verdict
    assert (brief.pay, brief.tone) == (False, "warn")
    assert "if the published values are true: do not pay" in brief.headline
    assert brief.advice == "Run the same `fairdraw verify` without --spot-check."
    assert fairdraw.verify(tmp_path, game=game).verdict.headline.endswith(PAY)


def test_a_dispute_stops_payment_until_the_data_settle_it():
    run = CustodyRun("abcd", within="1.00", worth="0:1")
    dispute = Receipt.disputing(run.keys[1], run.terms, run.chain.head.hex())

    def verdict(result):
        return with_receipts(result.report, run.terms, result.values, [dispute]).verdict

    trusting = run.verified(run.attestation())
    assert (trusting.report.verdict.pay, trusting.report.verdict.tone) == (True, "good")
    assert (verdict(trusting).pay, verdict(trusting).tone) == (False, "warn")
    assert verdict(trusting).cause.startswith("b signed that the values of the custodian, lab,")
    assert "`fairdraw verify FOLDER --utility MODULE:FUNCTION`" in verdict(trusting).advice
    checked = verdict(run.verified(run.attestation(), with_data=True))
    assert (checked.pay, ": you can pay" in checked.headline) == (True, True)
    assert "does not bear that out" in checked.warnings[0]
