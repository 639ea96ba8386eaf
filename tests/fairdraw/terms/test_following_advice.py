"""Each piece of advice is followed to the letter, with a party that withholds, to "you can pay"."""

import json
import re
from contextlib import nullcontext
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from fairdraw import BadInput, Options, define_game, plan
from fairdraw.cli import app
from fairdraw.cli.shell import as_flag
from fairdraw.roles.organiser import propose
from fairdraw.terms.advice import advice_before, advice_on_creating, foreseen_warnings
from fairdraw.terms.resolve import resolve
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.values.source import AtHand
from fairdraw_common.verifier import verify_transcript
from fairdraw_player.storage.keyfile import public_line
from tests.support.errors import refused
from tests.support.memory import EXAMPLES, MemoryRun, example

POT = {"pot": "1000.00"}
CHANNELS = example("channels.csv")
FUNCTION = define_game([f"p{n}" for n in range(21)], lambda members: len(members) / 21)


def following(advice, given):
    """The options after the changes that the advice names. A user knows its function's range."""
    flags, without = re.search(
        r"(--protocol binding(?: --\w+ [\w.:%]*[\w%])+)(.*)", advice
    ).groups()
    added = dict(re.findall(r"--(\w+) (\S+)", flags.replace("LO:HI", "0:1")))
    if "evaluations" in added:
        added["evaluations"] = int(added["evaluations"])
    dropped = re.findall(r"--([\w-]+)", re.match(r"(, without [^:.]*)?", without)[0])
    return {name: given[name] for name in given if name.replace("_", "-") not in dropped} | added


def assert_pays(game, options):
    def first_player_withholds(run, entries):
        if run.machine.phase == "open":
            del entries[0]

    assert not list(foreseen_warnings(game, Options(**options)))
    run = MemoryRun(game, **options).finish(first_player_withholds)
    report = verify_transcript([run.transcript], at_hand=AtHand(lambda _: nullcontext(game))).report
    assert (report.violations, report.verdict.pay) == (1, True)
    assert "you can pay" in report.verdict.headline


@pytest.mark.parametrize(
    "given",
    [
        POT | {"range": 2},
        POT | {"range": 1, "rule": "known", "budget": 5, "batch": 4, "epsilon": "0.1"},
        POT | {"within": "50%", "worth": "0:1"},
        {"evaluations": 3000, "worth": "0:1"},
    ],
    ids=str,
)
def test_the_recommendation_of_a_plan(given):
    assert_pays(FUNCTION, following(plan(FUNCTION, Options(**given)).recommendation, given))


@pytest.mark.parametrize(
    ("game", "given", "trouble"),
    [
        (CHANNELS, POT | {"samples": 30}, "expect a margin of"),
        (CHANNELS, POT | {"within": "40%", "negative": "zero"}, "expect a margin of"),
        (CHANNELS, {"evaluations": 2}, "too few for any margin"),
        (Pair(12), POT | {"within": "3%", "evaluations": 30}, "Expect an incomplete run"),
        (
            Pair(12),
            POT | {"protocol": "binding", "within": 8, "evaluations": 2500},
            "any party can",
        ),
        (CHANNELS, {"protocol": "binding", "within": 1, "grinding_bits": 4}, r"2^4 seeds"),
    ],
)
def test_the_way_out_of_a_warning(game, given, trouble):
    warnings = " ".join(advice_before(game, Options(**given), demonstration=False))
    assert trouble in warnings
    assert_pays(game, following(warnings, given))


@pytest.mark.parametrize(("game", "given"), [(CHANNELS, POT), (FUNCTION, {"gamma": 2})])
def test_the_cheaper_way_before_a_run(game, given):
    (advice,) = advice_before(game, Options(**given), demonstration=False)
    assert_pays(game, following(advice, given))
    assert not list(advice_before(game, Options(**given), demonstration=True))


def test_the_note_on_a_veto():
    given = POT | {"within": "1%", "asynchronous": True}
    advised = following(advice_on_creating(CHANNELS, Options(**given))[0], given)
    assert_pays(CHANNELS, advised)
    assert advice_on_creating(CHANNELS, Options(**advised)) == []


@pytest.mark.parametrize(
    ("game", "given"),
    [(FUNCTION, POT), (MaxGamma(12), POT | {"epsilon": "1e-4"}), (FUNCTION, {"gamma": "1e12"})],
)
def test_the_way_out_of_a_refusal(game, given):
    with pytest.raises(BadInput) as refusal:
        resolve(Options(**given), game)
    assert_pays(game, following(refusal.value.worded(as_flag), given))


def test_the_advice_of_game(tmp_path):
    weights = {f"m{n}": 10**9 + 1000 * n**3 + n for n in range(24)}
    document = {
        "kind": "voting",
        "weights": weights,
        "quota": sum(weights.values()) - 10**9 * 3 // 2,
    }
    (path := tmp_path / "vote.json").write_text(json.dumps(document))
    vote = Voting(weights, document["quota"])
    assert_pays(vote, following(CliRunner().invoke(app, ["game", str(path)]).stdout, POT))
    with refused("exact values are not known") as refusal:
        CliRunner().invoke(app, ["game", str(path), "--pot", "1000.00"], catch_exceptions=False)
    assert_pays(vote, following(refusal.value.worded(as_flag), POT))


def test_the_advice_to_compute_it_exactly():
    assert "`fairdraw game`" in plan(CHANNELS, Options(**POT)).recommendation
    shown = CliRunner().invoke(app, ["game", str(EXAMPLES / "channels.csv"), "--pot", "1000.00"])
    assert "you can pay" in shown.stdout


def test_no_advice_is_given_where_none_can_work():
    crowd = define_game([f"p{n}" for n in range(900)], lambda members: len(members) / 900)
    options = Options(within="1%", worth="-100000:100000", pot="100000.00")
    assert plan(crowd, options).recommendation.startswith("No run within the limits")
    assert "Use" in plan(crowd, replace(options, worth="0:1")).recommendation


def test_the_way_out_of_a_transcript_that_is_too_large():
    with refused("transcript of .* in place of orders") as refusal:
        resolve(Options(samples=10**9, **POT), Pair(8))
    assert_pays(Pair(8), following(refusal.value.worded(as_flag), POT))


def test_the_advice_to_value_every_coalition(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "game.json").write_text(
        json.dumps({"kind": "python", "players": list("abcdefghijk")})
    )
    (tmp_path / "squares.py").write_text("def worth(members):\n    return len(members) ** 2\n")
    given = "game.json --utility squares.py:worth --pot 1000.00"
    planned = CliRunner().invoke(app, f"plan {given} --within 0.1% --worth 0:121").stdout
    assert "`fairdraw game --exact`" in planned
    with refused("add --exact"):
        CliRunner().invoke(app, f"game {given}", catch_exceptions=False)
    assert "you can pay" in CliRunner().invoke(app, f"game {given} --exact").stdout


def test_advice_never_stops_a_run_that_can_be_played():
    for game, given in [
        (FUNCTION, {"range": "1e300", "samples": 1}),
        (CHANNELS, {"evaluations": 8}),
    ]:
        options = Options(**given)
        assert list(advice_before(game, options, demonstration=False)) == []
        assert advice_on_creating(game, options) == []


def test_advice_keeps_to_what_a_custodian_can_attest():
    game = define_game([f"p{n}" for n in range(60)], lambda members: len(members) / 60)
    keys = [public_line(SigningKey.generate().public, name) for name in (*game.players, "lab")]
    given = {"pot": "100000.00", "protocol": "binding", "within": "0.1%", "worth": "0:1"}

    def proposed(options):
        return propose(game, keys[:-1], Options(**options), custodian=keys[-1])

    (warning,) = proposed(given).advice()
    assert "--evaluations" not in warning.partition("Use ")[2]
    assert proposed(following(warning, given)).advice() == []
