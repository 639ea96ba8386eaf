"""party.html in a real Chromium."""

import json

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


@pytest.fixture(scope="module")
def js(browser, page_file):  # noqa: F811
    """Applies a function to each of some cases. It finds the page's exports in `p`."""
    script = """async (cases) => {
        const { imports } = JSON.parse(document.querySelector("[type=importmap]").textContent);
        const modules = await Promise.all(Object.keys(imports).map((name) => import(name)));
        const p = Object.assign({}, ...modules);
        return Promise.all(JSON.parse(cases).map(FUNCTION));
    }"""
    with browser.new_context(timezone_id="Asia/Kolkata") as context:
        tab = context.new_page()
        tab.goto(page_file.as_uri())
        yield lambda code, *cases: tab.evaluate(script.replace("FUNCTION", code), json.dumps(cases))
