import pytest

from tests.engine.project import project_in


@pytest.fixture(scope="session")
def _built(tmp_path_factory):
    with project_in(tmp_path_factory.mktemp("user")) as project:
        yield project


@pytest.fixture
def project(_built):
    """Tests share the image and the volumes, as one user's sessions do, but not their variables."""
    variables = dict(_built.variables)
    yield _built
    _built.end_commands()
    _built.variables = variables
