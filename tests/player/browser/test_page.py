"""The one file, and what its content security policy stops."""

import hashlib
import re
from importlib.resources import files

from fairdraw_player.browser.page import party_html, write_page
from tests.support.errors import refused
from tests.support.network import cli

INJECTIONS = {
    "markup": "document.body.innerHTML = '<img src=x onerror=alert(1)>'",
    "a script": "document.createElement('script').src = 'data:text/javascript,1'",
    "a policy": "trustedTypes.createPolicy('default', { createHTML: (text) => text })",
}


def test_the_command_prints_the_digest_of_the_file_that_it_writes(tmp_path):
    printed = cli("party-page", cwd=tmp_path).stdout
    digest = hashlib.sha256((tmp_path / "party.html").read_bytes()).hexdigest()
    assert printed == f"{digest}  party.html\n"
    with refused("cannot write"):
        write_page(tmp_path / "no folder" / "party.html")


def test_its_colours_are_the_statements():
    statement = files("fairdraw_server.web").joinpath("static/statement.css").read_text()
    colours = re.findall(r"--\w+: light-dark\(.*\);", statement)
    assert len(colours) > 5
    assert re.findall(r"--\w+: light-dark\(.*\);", party_html().decode()) == colours


def test_it_loads_nothing_and_no_text_can_become_code(browser, tmp_path):
    path, requests = tmp_path / "party.html", []
    path.write_bytes(party_html().replace(b"</body>", b"<script>window.ran = 1</script></body>"))
    with browser.new_context() as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        page.get_by_role("heading", name="Make your key").wait_for()
        assert page.evaluate("window.ran") is None
        for what, code in INJECTIONS.items():
            attempt = f"() => {{ try {{ {code} }} catch (error) {{ return error.name }} }}"
            assert page.evaluate(attempt) == "TypeError", what
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
