import pytest

from fairdraw.games.files import read_game


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        path = tmp_path / "game"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_game(path, **hints)

    return read
