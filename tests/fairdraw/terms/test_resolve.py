"""Defaults, and what a user is told when the terms cannot be met."""

import json
import re
from fractions import Fraction

import pytest

from fairdraw.options.terms import Options
from fairdraw.terms.resolve import resolve, sized_parameters
from fairdraw_common.api.websocket import Post
from fairdraw_common.encoding import canonical
from fairdraw_common.errors import InvalidTranscript
from fairdraw_common.games.kinds.lower_bound import LowerBound
from fairdraw_common.games.kinds.max_gamma import MaxGamma
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.games.kinds.table import Table
from fairdraw_common.games.kinds.voting import Voting
from fairdraw_common.terms.sizes import describe_bytes, footprint, largest_block, largest_entry
from fairdraw_common.verifier import read_header
from tests.support.errors import refused
from tests.support.memory import MemoryRun, example

PAIR = Pair(8)
NOT_MONOTONE = Table("ab", [0, 3, 1, 0])


def test_defaults():
    parameters = resolve(Options(), example("coauthors-14.json"))
    assert (parameters.protocol, parameters.rule, parameters.gamma) == ("naive", "unknown", 5)
    assert (parameters.samples, parameters.max_samples) == (47_932, 4 * 47_932)
    assert 1 < parameters.batch <= parameters.epsilon * parameters.samples / (2 * parameters.gamma)
    assert resolve(Options(within=1, batch=1), PAIR) == resolve(Options(within=1), PAIR)
    assert resolve(Options(samples=3), PAIR).rule == "fixed"
    assert resolve(Options(protocol="seeded"), PAIR).rule == "seeded"
    assert resolve(Options(), NOT_MONOTONE).range == 4


@pytest.mark.parametrize("epsilon", [0.1, "0.1", " 1/10 ", "1e-1", Fraction(1, 10)])
def test_numbers_are_read_as_written(epsilon):
    assert resolve(Options(epsilon=epsilon), PAIR).epsilon == Fraction(1, 10)


def test_a_derived_gamma_is_only_ever_rounded_up():
    game = Table("ab", [0, 1, 1, 10**9 + 8])
    assert 0 < resolve(Options(), game).gamma - max(game.gammas) < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"protocol": "Naive"}, "there is no protocol 'Naive'; the protocols are naive, seq"),
        ({"rule": "Known"}, "there is no rule 'Known'; the rules are fixed, honest"),
        ({"rule": "fixed"}, "--rule fixed needs --samples"),
        ({"rule": "honest", "samples": 5}, "leave out --samples"),
        ({"rule": "known"}, "--rule known needs --budget"),
        ({"budget": 3}, "--rule unknown takes no --budget"),
        ({"rule": "known", "budget": -1}, "--budget: should be greater than or equal to 0"),
        ({"rule": "seeded"}, "--protocol naive takes only these rules"),
        ({"protocol": "seeded", "rule": "unknown"}, "takes only these rules: seeded, fixed"),
        ({"protocol": "seeded", "batch": 2}, "takes neither --punish nor --batch"),
        ({"protocol": "seeded", "punish": "perpetual"}, "takes neither --punish nor --batch"),
        ({"protocol": "seeded", "grinding_bits": 79}, "--grinding-bits: should be greater"),
        ({"grinding_bits": 80}, "--grinding-bits is only for --protocol seeded or binding"),
        ({"samples": 0}, "--samples: should be greater than or equal to 1"),
        ({"samples": 10**9 + 1}, "--samples: should be less than or equal to 1000000000"),
        ({"batch": 0}, "--batch: should be greater than or equal to 1"),
        ({"max_samples": 0}, "--max-samples: should be greater than or equal to 1"),
        ({"max_samples": 10}, "--max-samples is below the 17,707 samples"),
        ({"epsilon": 0}, "--epsilon must be above 0 and below 1"),
        ({"delta": 1}, "--delta must be above 0 and below 1"),
        ({"delta": "1e-31"}, "--delta has more than 30 decimals"),
        ({"gamma": "0.9"}, "--gamma must be from 1 to 1e305"),
        ({"range": "2e305"}, "--range must be at most 1e305"),
        ({"gamma": 2, "range": 2}, "give --gamma or --range, not both"),
        ({"range": 1}, "--range is below the game's own, which is 2"),
        ({"bound": "loose"}, "--bound: should be 'paper' or 'tight'"),
        ({"round_timeout": 0}, "--round-timeout (in ms): should be greater"),
        ({"patience": 0}, "--patience: should be greater"),
        ({"pot": "1,000"}, "the pot must be a positive amount"),
        *(
            ({"epsilon": text}, "--epsilon must be a positive number, such as 0.05 or 60/19")
            for text in ("-0.1", "nan", "inf", "1/0", "10%", "0,1", "", "1e999999999", "1/2/3")
        ),
    ],
)
def test_bad_options(options, message):
    with refused(re.escape(message)):
        resolve(Options(**options), PAIR)


@pytest.mark.parametrize(
    ("game", "options", "message"),
    [
        (PythonGame("ab", "f", None), {}, r"(?s)Γ cannot be derived.*--range W.*--gamma G"),
        (NOT_MONOTONE, {"gamma": 2}, "not monotone"),
        (NOT_MONOTONE, {"pot": "10"}, "shares that sum to 0"),
        (NOT_MONOTONE, {"punish": "perpetual"}, "gain game is not known to be supermodular"),
        (Pair(8, "cost"), {"punish": "perpetual"}, "cost game is not known to be submodular"),
        (PythonGame("ab", "f", None), {"punish": "perpetual", "gamma": 2}, "not known to be"),
        (MaxGamma(40), {}, r"Γ = 2.757e\+12 .* years at 100,000 a second.*`fairdraw game`"),
        (MaxGamma(1000), {"bound": "tight", "epsilon": "1e-30"}, r"needs \d.\d+e\+363 samples"),
        (LowerBound(100), {"gamma": 100}, r"transcript of 2\d.\d GB.*Use --protocol binding"),
        (LowerBound(100), {"gamma": 20}, "Use a lower --max-samples, or --protocol binding"),
        (LowerBound(100), {"samples": 9, "batch": 9999}, "--batch can be at most 2,1"),
    ],
)
def test_options_that_do_not_suit_the_game(game, options, message):
    with refused(message):
        resolve(Options(**options), game)


@pytest.mark.parametrize(
    ("game", "message"),
    [
        (Table("ab", [0, 1, 1, 3], "cost"), "the terms are for a gain, but the game is a cost"),
        (NOT_MONOTONE, "not monotone"),
        (Table("ab", [0, 2, 2, 3]), "not known to be supermodular"),
        (Table("ax", [0, 1, 1, 3]), "the roster and the game differ in these players: b, x"),
    ],
)
def test_terms_made_elsewhere_are_held_to_the_game_too(game, message):
    header = json.loads(MemoryRun(Table("ab", [0, 1, 1, 3]), punish="perpetual").lines[0])
    header["game"], header["terms"]["game"] = game.document(), game.digest
    with pytest.raises(InvalidTranscript, match=message):
        read_header(canonical.encode(header))


def test_even_an_impossible_run_can_be_sized():
    parameters = sized_parameters(Options(epsilon="1e-30"), MaxGamma(1000))
    assert "e+37" in describe_bytes(
        footprint(parameters, 1000, parameters.samples).transcript_bytes
    )


@pytest.mark.parametrize(
    ("players", "options"),
    [
        (2, {"samples": 20, "batch": 1}),
        (14, {"samples": 250, "batch": 100}),
        (260, {"samples": 3, "batch": 3}),
        (8, {"protocol": "seq", "samples": 5, "batch": 1}),
        (8, {"protocol": "seq", "samples": 11, "batch": 3}),
        (10, {"protocol": "seq", "samples": 200, "batch": 200}),
        (20, {"protocol": "seeded"}),
    ],
)
def test_the_footprint_is_within_a_tenth_and_the_size_limits_hold(players, options):
    run = MemoryRun(Pair(players), **options)
    parameters = run.terms.parameters
    shape = (parameters.protocol, players, parameters.batch)
    while not run.machine.closed:
        for entry in run.collect().values():
            assert len(Post(round=2**53 - 1, entry=entry).encode()) <= largest_entry(*shape)
        run.step()
    assert max(map(len, run.lines[1:])) <= largest_block(*shape)
    planned = footprint(parameters, players, parameters.samples)
    assert planned.rounds == run.machine.rounds
    actual = len(run.transcript) - len(run.lines[0])
    assert planned.transcript_bytes == pytest.approx(actual, rel=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gamma": "1e306"}, "--gamma must be at most 1e305"),
        ({"pot": "1" * 31}, "at most 30 digits before its point"),
        ({"round_timeout": "3 weeks"}, "--round-timeout must be .* such as 90s"),
        ({"round_timeout": "31d"}, "--round-timeout"),
        ({"within": 1, "protocol": "naive"}, "--within needs --protocol seeded"),
        ({"within": 1, "epsilon": "0.1"}, "leave out --epsilon"),
        ({"within": "0.01", "pot": "5.00"}, "more than the 0.01 that rounding"),
        ({"within": 0}, "--within must be above 0"),
        ({"evaluations": 1}, "--evaluations"),
        ({"worth": "0:2"}, "--worth goes with --within or --evaluations"),
        ({"evaluations": 9, "worth": "2:0"}, "--worth must be LO:HI"),
        ({"evaluations": 9, "worth": "0:1"}, "--worth leaves out the value of everybody, 2"),
        ({"negative": "zero"}, "--negative is about payouts, so it needs --pot"),
        ({"label": "two\nlines"}, "--label.*one line"),
    ],
)
def test_each_refusal_names_its_real_cause(options, message):
    with refused(message):
        resolve(Options(**options), PAIR)


def test_times_take_units_and_a_percentage_is_of_the_mean_payout():
    chosen = Options(asynchronous=True, join_timeout="90s", within="3%", pot="1000.00")
    parameters = resolve(chosen, Pair(3))
    assert (parameters.round_timeout_ms, parameters.join_timeout_ms) == (172_800_000, 90_000)
    assert (parameters.protocol, parameters.within, parameters.evaluations) == ("seeded", 10, 10**6)


def test_a_vote_too_large_to_count_takes_the_range_that_it_knows():
    vote = Voting({f"m{i}": 1000 + i for i in range(300)}, 200_000)
    assert resolve(Options(protocol="seeded"), vote).range == 1
