"""What a digest of source misses: a file that the function opens, and what it closes over."""

import json
import pickle
import shutil
import threading
from functools import partial, wraps
from pathlib import Path

import pytest

import fairdraw
from fairdraw.games.own_copy import OwnCopy
from fairdraw.games.python.code import utility_of
from fairdraw.valuing.exact import tabulated
from fairdraw_common.games.kinds import from_document
from tests.support.errors import refused
from tests.support.network import cli
from tests.support.values import beside, evaluating

SAMPLES = Path(__file__).with_name("samples")


def load():
    return fairdraw.load_game("game.json", utility="worth:worth")


@pytest.fixture
def favourite(write_game):
    """The file that says who alone adds anything. It is not in the function's `data`."""
    write_game("return 100 * (open('favourite').read() in coalition) + len(coalition)")
    Path("favourite").write_text("a")
    return Path("favourite")


def test_a_changed_file_fails_the_cache_and_the_first_folder(favourite):
    code = ["--utility", "worth:worth"]
    run = ["run", "game.json", *code, "--range", "100", "--samples", "30", "--cache", "kept"]
    cli(*run, "--out", "first")
    favourite.write_text("b")
    both_values = r"values the coalition \{.*\} at \d+, but the function gives \d+"
    with refused(f"the cache kept {both_values}"), evaluating(load(), cache="kept"):
        pass
    with pytest.raises(fairdraw.InvalidTranscript, match=f"values.jsonl {both_values}"):
        fairdraw.verify("first", game=load())
    assert "values the coalition" in cli("verify", "first", *code, status=3).stderr
    favourite.write_text("a")
    assert fairdraw.verify("first", game=load(), cache="kept").player("a").share == 101


def test_a_cache_has_its_pins_although_they_were_never_asked_for(write_game):
    write_game("return len(coalition) * os.path.getsize('rate')")
    Path("rate").write_text("x")
    with evaluating(load(), cache="kept", publish_to=Path("values.jsonl")) as game:
        game.counts([0])
    assert len(Path("values.jsonl").read_text().splitlines()) == 2
    Path("rate").write_text("xx")
    with refused("the cache kept values"), evaluating(load(), cache="kept"):
        pass


def test_a_cache_without_pins_is_checked_on_its_own_values(write_game):
    write_game("return len(coalition) * os.path.getsize('rate')")
    Path("game.json").write_text(json.dumps({"kind": "python", "players": [*"abcdefghijkl"]}))
    Path("rate").write_text("x")
    with pytest.raises(KeyboardInterrupt), evaluating(load()) as game:  # noqa: PT012
        game.counts([3, 5])
        raise KeyboardInterrupt
    shutil.copy(next(Path("cache").glob("*/*.sqlite")), "kept")
    Path("rate").write_text("xx")
    with refused("at 2, but the function gives 4"), evaluating(load(), cache="kept"):
        pass
    with evaluating(load()) as game:
        assert game.value([0, 1]) == game.value([0, 2]) == 4


def test_values_that_another_game_left_in_the_folder_are_passed_over(favourite):
    with beside(load(), SAMPLES / "values-v1.jsonl") as game:
        assert game.total == 104


def needs(name, coalition):
    return name in coalition


def closure(name):
    return lambda coalition: needs(name, coalition)


def disguised(name):
    return wraps(needs)(closure(name))


class Needs:
    def __init__(self, name):
        self.name = name

    def __call__(self, coalition):
        return needs(self.name, coalition)


@pytest.mark.parametrize("players", ["ab", "abcdefghijkl"])
@pytest.mark.parametrize(
    "make", [closure, disguised, partial(partial, needs), Needs, lambda name: Needs(name).__call__]
)
def test_two_functions_from_one_source_are_two_games(make, players):
    first, again, second = (fairdraw.define_game([*players], make(name)) for name in "aab")
    stored = from_document(first.document())
    with evaluating(stored, own=again) as game:
        assert game.value([0]) == 1
    with refused("is not yours.*closes over"):
        evaluating(stored, own=second)


def test_a_closure_still_serves_terms_that_name_its_source_alone():
    game = fairdraw.define_game([*"ba"], closure("a"))
    released = from_document(game.document() | {"digest": utility_of(closure("a")).digest})
    assert released.digest != game.digest
    with evaluating(released, own=game) as ready:
        assert (ready.digest, ready.value([ready.players.index("a")])) == (released.digest, 1)


def test_a_plain_function_keeps_its_released_digest(write_game, monkeypatch):
    shutil.copy(SAMPLES / "worth.py.txt", "released_worth.py")
    monkeypatch.syspath_prepend(".")
    game = fairdraw.define_game([*"dbca"], __import__("released_worth").worth)
    assert game.digest in (SAMPLES / "values-v1.jsonl").read_text()


def test_a_scripts_function_reaches_another_process_if_it_can_be_pickled():
    game, lock = fairdraw.define_game([*"ab"], closure("b")), threading.Lock()
    sent = pickle.loads(pickle.dumps(OwnCopy.portable(game)))
    with sent.evaluating(from_document(game.document())) as ready:
        assert (ready.value([0]), ready.value([1])) == (0, 1)
    assert not OwnCopy.portable(fairdraw.define_game([*"ab"], lambda _: lock.locked())).is_given


def test_an_attack_values_the_coalitions_of_a_scripts_game():
    game = fairdraw.define_game([*"abc"], lambda coalition: len(coalition) ** 2)
    attack = fairdraw.Attack("greedy", victim="a", budget=3)
    report = fairdraw.run(game, fairdraw.Options(samples=40, gamma=2), attack)
    assert report.violations == 3


@pytest.mark.parametrize(("size", "exact", "known"), [(10, 0, 1), (11, 0, 0), (11, 1, 1)])
def test_a_small_game_has_exact_values(size, exact, known):
    players = [f"p{number}" for number in range(size, 0, -1)]
    game = fairdraw.define_game(players, lambda names: sum(int(name[1:]) for name in names))
    table = tabulated(game, exact)
    assert (table.players, table.digest) == (game.players, game.digest)
    assert table.shapley == (tuple(range(size, 0, -1)) if known else None)


def test_exact_values_are_refused_beyond_twenty_players():
    with refused("--exact.*up to 20 players, not 21"):
        tabulated(fairdraw.define_game([f"p{number}" for number in range(21)], len), exact=True)
