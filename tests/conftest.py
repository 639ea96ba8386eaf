import os
import signal
from contextlib import ExitStack

import pytest

from fairdraw_common.games.kinds.pair import Pair
from tests.support.manual import Reader
from tests.support.network import EvaluatorService, LedgerService

# These need a Docker engine, and run only when they are named.
collect_ignore = ["engine"]


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """No test reads the developer's options, or writes to the developer's cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("FAIRDRAW_")]:
            patch.delenv(name)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _interruptible():
    """A shell's background job ignores Ctrl-C, and so would every process that a test starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def ledger(tmp_path_factory):
    """One real ledger for all the tests that do not stop it."""
    with LedgerService(tmp_path_factory.mktemp("ledger")) as service:
        yield service


@pytest.fixture(scope="session")
def evaluator(ledger, tmp_path_factory):
    with EvaluatorService(tmp_path_factory.mktemp("evaluator"), ledger) as service:
        yield service


@pytest.fixture(scope="session")
def trio():
    return Pair(3)


@pytest.fixture
def reader(tmp_path):
    """A reader of the manual, in a folder that holds the examples."""
    with ExitStack() as terminals:
        yield Reader(tmp_path, terminals)
