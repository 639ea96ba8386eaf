"""`fairdraw keygen` leaves a whole pair of files or none."""

import os
import resource
from pathlib import Path

import pytest

import fairdraw
from fairdraw_player.storage.keyfile import load_key
from tests.support.errors import refused
from tests.support.network import cli


def assert_one_pair(folder, line):
    key, public = sorted(folder.iterdir())
    assert public.read_text("utf-8") == line
    assert load_key(key).public in line


@pytest.mark.parametrize("room", [0, 40, 100], ids=["none", "half a key", "only the private key"])
def test_a_full_disk_leaves_nothing_and_a_retry_works(tmp_path, room):
    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    name = "n" * 50
    assert "cannot write" in cli("keygen", name, cwd=tmp_path, preexec_fn=fill, status=2).stderr
    assert list(tmp_path.iterdir()) == []
    assert_one_pair(tmp_path, cli("keygen", name, cwd=tmp_path).stdout)


def test_an_empty_key_does_not_block_a_retry(tmp_path):
    (tmp_path / "me.key").touch(0o644)
    assert_one_pair(tmp_path, cli("keygen", "me", cwd=tmp_path).stdout)


def test_a_public_key_is_not_overwritten(tmp_path):
    (tmp_path / "me.pub").write_text("earlier")
    assert "never overwritten" in cli("keygen", "me", cwd=tmp_path, status=2).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("name", ["漢" * 90, "&"], ids=["long", "no letters"])
def test_any_name_gets_a_file_name(tmp_path, name):
    line = cli("keygen", name, cwd=tmp_path).stdout
    assert line.endswith(f" {name}\n")
    assert_one_pair(tmp_path, line)
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("path", ["漢" * 90, ".", "missing/me.key"], ids=["long", "folder", "lost"])
def test_a_path_that_cannot_be_used_is_named(tmp_path, path):
    cli("keygen", "me", "--key", path, cwd=tmp_path, status=2)
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_ignores_modes_gets_no_key_and_advice_that_works(tmp_path, monkeypatch):
    real_open, shared = os.open, tmp_path / "shared"
    shared.mkdir()

    def open_to_all(path, *arguments):
        descriptor = real_open(path, *arguments)
        if Path(path).parent == shared:
            os.fchmod(descriptor, 0o777)
        return descriptor

    monkeypatch.setattr(os, "open", open_to_all)
    monkeypatch.setattr(Path, "chmod", lambda path, mode: None)
    with refused("cannot be kept from other users.*home folder: --key ~/a.key"):
        fairdraw.keygen("a", shared / "a.key")
    assert list(shared.iterdir()) == []
    fairdraw.keygen("a", tmp_path / "a.key")
    assert load_key(tmp_path / "a.key")
