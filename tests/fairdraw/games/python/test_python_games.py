"""Games whose values come from the user's function."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import numpy as np
import psutil
import pytest

from fairdraw import Options, run
from fairdraw.games.loading import define_game, load_game
from fairdraw.games.python.calls import FunctionCalculator
from fairdraw.games.summary import summary
from fairdraw.valuing.evaluation import REPEATS
from fairdraw_common.errors import BadInput, InvalidTranscript
from fairdraw_common.games.kinds import from_document
from fairdraw_common.games.reordered import in_order
from fairdraw_common.terms.pins import pinned_masks
from tests.support.errors import refused
from tests.support.values import beside, evaluating

SAMPLES = Path(__file__).with_name("samples")
ORDERS = np.array(list(permutations(range(4))), np.uint8)
SHAPLEY = [Fraction(2, 5), Fraction(7, 5), Fraction(2, 5), Fraction(2, 5)]
EVALUATE = """
import itertools, sys, numpy
from fairdraw.valuing.evaluation import evaluating
from fairdraw.games.loading import load_game
game = load_game("game.json", utility="worth:worth")
with evaluating(game, jobs=int(sys.argv[1])) as game:
    game.marginals(numpy.array(list(itertools.permutations(range(4)))))
"""


@pytest.fixture
def no_repeats(monkeypatch):
    """Leaves out the check for randomness, so that every call of the function is accounted for."""
    monkeypatch.setattr(FunctionCalculator, "is_deterministic", True)


def load():
    return load_game("game.json", utility="worth:worth")


def shares(game, **options):
    with (beside if "published" in options else evaluating)(game, **options) as ready:
        return [int(total) * ready.unit / 24 for total in ready.marginals(ORDERS).sum(axis=0)]


def calls():
    """(process, coalition) for each call so far."""
    return [tuple(line.split(" ")) for line in Path("calls").read_text().splitlines()]


def test_no_coalition_is_computed_twice_but_for_a_few_repeats(write_game):
    with evaluating(load()) as ready:
        ready.marginals(ORDERS)
    assert (len(calls()), len(set(calls()))) == (16 + REPEATS, 16)


def test_no_coalition_is_computed_twice(write_game, no_repeats):
    game = load()
    assert game.total == sum(SHAPLEY)
    with evaluating(game) as ready:
        first = ready.marginals(ORDERS[:5])
        assert ready.marginals(ORDERS)[:5].tolist() == first.tolist()
    coalitions = [coalition for _, coalition in calls()]
    assert len(coalitions) == len(set(coalitions)) == 16
    assert "abcd" in coalitions
    assert not list(Path("cache").glob("*/*"))


def test_every_way_to_name_the_code_gives_one_game(write_game):
    game = load()
    assert load_game("game.json", utility="worth.py:worth").digest == game.digest
    Path("worth.py").write_bytes(Path("worth.py").read_bytes().replace(b"\n", b"\r\n"))
    unbound = in_order(from_document(game.document()), game.players)
    assert shares(unbound, utility="worth:worth") == SHAPLEY
    with refused("--utility"):
        shares(unbound)


@pytest.mark.parametrize("changed", ["worth.py", "rows.csv"])
def test_other_code_or_data_is_not_bound(write_game, changed):
    write_game(end="worth.data = ['rows.csv']")
    Path("rows.csv").write_text("1")
    unbound = from_document(load().document())
    Path(changed).write_text(Path(changed).read_text() + "2")
    with pytest.raises(BadInput, match="not the code and data"):
        shares(unbound, utility="worth:worth")


@pytest.mark.parametrize("spec", ["worth", "worth:nothing", "nowhere:worth", "nowhere.py:worth"])
def test_code_that_cannot_be_loaded_is_bad_input(write_game, spec):
    with refused("--utility"):
        load_game("game.json", utility=spec)


@pytest.mark.parametrize("bulk", [False, True])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: 1 / 0, r"raised ZeroDivisionError: division by zero \(.*line \d+\)"),
        (sys.exit, "raised SystemExit"),
        (lambda: float("nan"), "gave nan"),
        (lambda: np.float32("inf"), "gave .*inf"),
        (lambda: None, "gave None"),
        (lambda: "3", "gave '3'"),
    ],
)
def test_a_failing_function_names_the_coalition(fault, cause, bulk):
    def one(coalition):
        return fault() if coalition == {"a", "c"} else 1

    def many(coalitions):
        return list(map(one, coalitions))

    many.bulk = True
    with pytest.raises(BadInput, match="coalition {a, c}, the function " + cause):
        shares(define_game([*"dbca"], many if bulk else one))


def test_values_are_rounded_to_twelve_places_and_shares_sum_exactly(capsys):
    def thirds(coalitions):
        print("training")
        return np.array(
            [len(coalition) / 3 + 1e9 * ("p7" in coalition) for coalition in coalitions]
        )

    thirds.bulk = True
    game = define_game([f"p{number}" for number in range(70)], thirds)
    assert game.value([0, 1]) == Fraction("0.666666666667")
    orders = np.array([range(70), range(70)[::-1]], np.uint8)
    assert game.marginals(orders).sum(axis=1).tolist() == [game.total / game.unit] * 2
    assert capsys.readouterr().out == ""


def test_processes_give_the_same_shares_for_a_function_from_a_script():
    before = set(psutil.Process().children())
    game = define_game([*"dbca"], lambda names: len(names) ** 2 / 10 + ("b" in names))
    assert shares(game, jobs=2) == SHAPLEY
    started = set(psutil.Process().children()) - before
    assert all("resource_tracker" in " ".join(process.cmdline()) for process in started)


def test_a_worker_that_crashes_stops_the_evaluation(write_game):
    write_game("return os._exit(1) if len(coalition) == 2 else 0")
    with pytest.raises(BadInput, match="a worker failed"):
        shares(load(), jobs=2)


def test_an_evaluation_resumes_after_a_kill(write_game, no_repeats):
    write_game(
        "if coalition == {'a', 'd'} and os.path.exists('fatal'): os.kill(os.getpid(), 9)\n"
        "    time.sleep(0.02 * os.path.exists('fatal'))\n"
        "    return len(coalition) ** 2 / 10 + ('b' in coalition)"
    )
    Path("fatal").touch()
    assert subprocess.run([sys.executable, "-c", EVALUATE, "1"]).returncode == -9
    Path("fatal").unlink()
    with evaluating(load()) as glance:  # On finishing it discards only its own values.
        assert glance.value([0, 1, 2, 3]) == sum(SHAPLEY)
    Path("calls").write_text("")
    assert shares(load()) == SHAPLEY
    # Some kept values are computed again, as a check. Not all of them are.
    kept = {"", "a", "b", "ab", "c", "ac", "bc", "abc", "d"}
    assert kept - {coalition for _, coalition in calls()}
    assert len(calls()) < 16


def test_no_worker_outlives_a_killed_parent(write_game):
    write_game("print('busy', flush=True); time.sleep(600)")
    with subprocess.Popen([sys.executable, "-c", EVALUATE, "2"], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.readline().startswith(b"busy")
        parent.kill()
        parent.stderr.read()  # Returns when every process that shares the pipe has ended.
    assert str(parent.pid) not in dict(calls())


def test_a_named_cache_is_kept_and_has_one_user_at_a_time(write_game, no_repeats):
    first = shares(load(), cache=Path("kept"))
    assert len(calls()) == 16
    assert shares(load(), cache=Path("kept")) == first
    assert len(calls()) == 16 + len(pinned_masks(load().digest, 4))
    with evaluating(load(), cache=Path("kept")), pytest.raises(BadInput, match="in use"):
        shares(load(), cache=Path("kept"))
    with pytest.raises(BadInput, match="not a database"):
        shares(load(), cache=Path("worth.py"))
    assert load().total == sum(SHAPLEY)


def test_version_1_of_the_cache_and_of_published_values_stays_readable(write_game):
    shutil.copy(SAMPLES / "worth.py.txt", "worth.py")
    shutil.copy(SAMPLES / "cache-v1.sqlite", "kept")
    assert shares(load(), cache=Path("kept"), publish_to=Path("values.jsonl")) == SHAPLEY
    assert len(calls()) == len(pinned_masks(load().digest, 4))
    assert Path("values.jsonl").read_bytes() == (SAMPLES / "values-v1.jsonl").read_bytes()
    assert shares(load(), published=SAMPLES / "values-v1.jsonl", spot_check=16) == SHAPLEY


@pytest.fixture
def values(write_game):
    shares(load(), publish_to=Path("values.jsonl"))
    Path("calls").unlink()
    return Path("values.jsonl")


def test_a_spot_check_recomputes_only_as_many_as_asked(values):
    assert shares(load(), published=values, spot_check=3) == SHAPLEY
    assert sorted(Counter(calls()).values()) == [1, 1, 1]


def test_a_spot_check_draws_only_from_the_values_used(values):
    with beside(load(), values, spot_check=5) as game:
        game.marginals(ORDERS[:1])
    assert {coalition for _, coalition in calls()} == {"", "d", "bd", "bcd", "abcd"}


@pytest.mark.parametrize(
    ("forge", "cause"),
    [
        (lambda lines: lines[2].update(value="5"), r"{a} at 0\.000000000005, but .* gives 0\.1"),
        (lambda lines: lines.pop(2), "no value for the coalition {a}"),
        (lambda lines: lines.append(lines[2] | {"value": "5"}), "twice"),
        (lambda lines: lines[2].update(value=5), "line 3"),
        (lambda lines: lines[0].update(game="0" * 64), "not values of this game"),
    ],
)
def test_forged_values_fail_a_spot_check(values, forge, cause):
    lines = list(map(json.loads, values.read_text().splitlines()))
    forge(lines)
    values.write_text("".join(json.dumps(line) + "\n" for line in lines))
    with pytest.raises(InvalidTranscript, match=cause):
        shares(load(), published=values, spot_check=16)


@pytest.mark.parametrize("players", [3, 9])
def test_a_random_function_from_a_script_is_refused(players):
    noise = random.Random(0)
    with refused(r"not deterministic: for the coalition \{.*\} it gave 0\.\d+, and then 0\.\d+"):
        define_game([*"abcdefghi"[:players]], lambda _: noise.random())


def test_a_random_function_gets_no_exact_shares_and_leaves_no_values(write_game):
    write_game("return __import__('random').random()")
    with refused("not deterministic"):
        summary(load())
    with refused("not deterministic"):
        run(load(), Options(within="0.1", worth="0:1"))
    assert not list(Path("cache").glob("*/*"))
