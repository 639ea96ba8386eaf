"""The happy path in Firefox, which Playwright cannot drive unless it is its own build."""

import itertools
import json
import os
import shutil
import subprocess
import threading
import zipfile
from contextlib import contextmanager

import pytest
from websockets.sync.client import connect

import fairdraw
from tests.player.browser.person import PASSPHRASE, keys_with
from tests.support.network import PATIENCE, NetworkRun, until

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")


class Firefox:
    """One tab, over WebDriver BiDi."""

    def __init__(self, socket, url):
        self._socket, self._ids = socket, itertools.count()
        self._ask("session.new", capabilities={})
        self._tab = self._ask("browsingContext.create", type="tab")["context"]
        self._ask("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def _ask(self, method, **params):
        self._socket.send(json.dumps({"id": next(self._ids), "method": method, "params": params}))
        answer = json.loads(self._socket.recv(PATIENCE))
        assert answer["type"] == "success", answer
        return answer["result"]

    def run(self, script):
        target = {"context": self._tab}
        outcome = self._ask("script.evaluate", expression=script, target=target, awaitPromise=True)
        assert outcome["type"] == "success", outcome
        return outcome["result"].get("value")

    def sees(self, words):
        until(lambda: words in self.run("document.body.innerText"))
        return self

    def submit(self, button, *texts):
        """Fill the fields of that button's form in turn, and press it."""
        self.sees(button).run(f"""{{
            const buttons = [...document.querySelectorAll("button")];
            const button = buttons.find((one) => one.textContent === {json.dumps(button)});
            {json.dumps(texts)}.forEach((text, at) => (button.form.elements[at].value = text));
            button.click();
        }}""")
        return self

    def quit(self):
        self._socket.send(
            json.dumps({"id": next(self._ids), "method": "browser.close", "params": {}})
        )


@contextmanager
def visit(folder, page_file):
    profile = folder / "profile"
    profile.mkdir(exist_ok=True)
    preferences = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
        "dom.ipc.processPrelaunch.enabled": False,
    }
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    command = [FIREFOX, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
    environment = os.environ | {"HOME": str(folder)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(line for line in process.stderr if "BiDi listening" in line).split()[-1]
            with connect(
                f"{address}/session", proxy=None, open_timeout=PATIENCE, ping_interval=None
            ) as socket:
                firefox = Firefox(socket, page_file.as_uri())
                yield firefox
                firefox.quit()
                process.communicate(timeout=PATIENCE)
        finally:
            process.kill()


def test_a_run_with_firefox_closed_between_commit_and_open(
    page_file, ledger, evaluator, trio, tmp_path
):
    with visit(tmp_path, page_file) as firefox:
        firefox.submit("Make my key", "p1", PASSPHRASE, PASSPHRASE).sees("fairdraw1:")
        keys = keys_with(firefox.run("document.getElementById('line').textContent"))
        run = NetworkRun(
            ledger,
            trio,
            keys=keys,
            asynchronous=True,
            private=True,
            pot="90.00",
            round_timeout="2d",
        )
        firefox.submit("I have the invitation").submit("Show me the terms", str(run.invitation))
        firefox.submit("Accept the terms and join").sees("You have committed")

    threading.Thread(target=run.play, args=[run.party(1, 2)], daemon=True).start()
    until(lambda: run.status.phase == "open")
    with visit(tmp_path, page_file) as firefox:
        firefox.submit("Unlock", PASSPHRASE).submit("Fetch the result", evaluator.url)
        firefox.submit("Sign that I was shown this result").sees("You have signed this result")
        firefox.submit("Save the whole record")
        saved = tmp_path / f"fairdraw-{run.terms.run.hex()[:8]}.zip"
        until(lambda: zipfile.is_zipfile(saved))

    report = fairdraw.verify(saved, run=run.terms.run.hex())
    assert report.guaranteed == "all"
    assert [(one.name, one.result) for one in run.status.receipts] == [("p1", report.result)]
