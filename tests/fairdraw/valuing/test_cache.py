"""Damage to a cache costs evaluations, and never changes a value."""

import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from fairdraw.valuing import cache as module
from fairdraw.valuing.cache import Cache, DamagedCache
from fairdraw.valuing.evaluation import evaluating
from fairdraw_common.games.kinds.python import PythonGame
from tests.support.errors import refused

DIGEST = "ab" * 32
VALUES = {mask: mask**3 - 500 for mask in range(1 << 9)}
SAMPLE = Path(__file__).with_name("samples") / "cache-v2.sqlite"
GAME = PythonGame("abcdefghi", "f", DIGEST, source=lambda masks: [VALUES[m] for m in masks])


def filled(path, digest=DIGEST):
    with closing(Cache(digest, path)) as cache:
        cache.store(VALUES)
    return path


def overwrite_a_page(path):
    content = bytearray(path.read_bytes())
    content[3 * 4096 : 4 * 4096] = b"\x55" * 4096
    path.write_bytes(content)


def test_version_2_stays_readable(tmp_path):
    with closing(Cache(DIGEST, Path(shutil.copy(SAMPLE, tmp_path)), checked_only=True)) as cache:
        assert cache.everything() == {0: -500, 5: 7, 1 << 70: 10**30}


def test_values_of_version_1_serve_all_but_a_signer(tmp_path):
    path = filled(tmp_path / "cache")
    with closing(sqlite3.connect(path)) as db:
        db.executescript("ALTER TABLE worth DROP COLUMN checksum; PRAGMA user_version = 1")
    for checked_only, known in ((True, {}), (False, VALUES)):
        with closing(Cache(DIGEST, path, checked_only=checked_only)) as cache:
            assert cache.known(list(VALUES)) == known


def test_no_flipped_bit_gives_a_false_value_or_fails_a_hidden_cache(tmp_path):
    whole, rng, lost = filled(tmp_path / "cache").read_bytes(), random.Random(0), 0
    # Many fall on the file's header and on its schema, which stands at the end of the first page.
    places = [*range(16, 72), *range(3900, 4096, 6), *rng.sample(range(len(whole)), 80)]
    for place in places:
        content = bytearray(whole)
        content[place] ^= 1 << rng.randrange(8)
        (path := tmp_path / str(place)).write_bytes(content)
        with closing(Cache(DIGEST, path, disposable=True, checked_only=True)) as cache:
            known = cache.known(list(VALUES))
            assert known.items() <= VALUES.items()
            cache.store({mask: VALUES[mask] for mask in VALUES.keys() - known.keys()})
            lost += len(known) < len(VALUES)
    assert lost > len(places) / 4


def test_a_hidden_cache_with_a_damaged_page_is_mended(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    overwrite_a_page(filled(module.cache_folder() / f"{GAME.digest}.sqlite", GAME.digest))
    with evaluating(GAME) as game:
        assert game.counts(list(VALUES)) == list(VALUES.values())
    assert not list(module.cache_folder().iterdir())


def test_a_named_cache_with_a_damaged_page_is_kept_and_the_advice_works(tmp_path):
    overwrite_a_page(path := filled(tmp_path / "kept", GAME.digest))
    with (
        pytest.raises(DamagedCache, match=r"kept is damaged.*Delete it"),
        evaluating(GAME, cache=path) as game,
    ):
        game.counts(list(VALUES))
    path.unlink()
    with evaluating(GAME, cache=path) as game:
        assert game.counts(list(VALUES)) == list(VALUES.values())


def test_a_value_that_is_damaged_after_its_use_is_not_published(tmp_path):
    published = []
    with evaluating(GAME, publish=published.extend) as game:
        game.counts([5])
        game.source.cache._db.execute("UPDATE worth SET value = '1'")
    assert published[1:] == [b'{"coalition":"101000000","value":"-375"}\n']


def test_a_full_temporary_folder_is_not_blamed_on_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", "/scratch")
    with evaluating(GAME, cache=tmp_path / "kept") as game:
        game.source.used._db.execute("PRAGMA max_page_count = 2")
        with refused("the temporary folder /scratch: .* is full.*TMPDIR"):
            game.counts(list(range(10**4)))
