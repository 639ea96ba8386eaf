"""party.html in a real Chromium."""

import json

import pytest
from playwright.sync_api import expect, sync_playwright

from fairdraw_player.browser.page import write_page
from tests.player.browser.person import CHROMIUM, FLAGS, Person
from tests.player.browser.stage import Stage
from tests.server.web.conftest import page  # noqa: F401
from tests.support.network import PATIENCE


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        expect.set_options(timeout=1000 * PATIENCE)
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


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
def js(browser, page_file):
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
