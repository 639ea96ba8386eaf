"""party.html in a real Chromium."""

import pytest

from fairdraw_player.browser.page import write_page
from tests.player.browser.person import Person
from tests.player.browser.stage import Stage
from tests.server.web.conftest import browser, page  # noqa: F401


@pytest.fixture(scope="session")
def page_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "party.html"
    write_page(path)
    return path


@pytest.fixture
def person(page, page_file, tmp_path):  # noqa: F811
    page.goto(page_file.as_uri())
    return Person(page, tmp_path)


@pytest.fixture
def stage(person):
    with Stage(person).served() as stage:
        yield stage
