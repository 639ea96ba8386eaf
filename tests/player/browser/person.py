"""Someone at the page, who finds everything by its role and its words, as a screen reader does."""

import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from playwright.sync_api import expect

from fairdraw_common.encoding.keys import SigningKey
from tests.server.web.conftest import CHROMIUM, FLAGS
from tests.support.network import PATIENCE

PASSPHRASE = "four unrelated words, café"


def keys_with(line):
    """For three players. Only the browser can sign for the first, whose public line this is."""
    public = line.removeprefix("fairdraw1:")[:64]
    return [SimpleNamespace(public=public), SigningKey.generate(), SigningKey.generate()]


@contextmanager
def static_host(page_file):
    handler = partial(SimpleHTTPRequestHandler, directory=page_file.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{page_file.name}"
        finally:
            server.shutdown()


class Person:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def sees(self, title, *words):
        expect(self.page.get_by_role("heading", level=1)).to_have_text(title)
        for some in words:
            expect(self.page.get_by_role("main")).to_contain_text(some)
        return self

    def sees_one_of(self, *titles):
        heading = self.page.get_by_role("heading", level=1)
        expect(heading).to_have_text(re.compile(f"^({'|'.join(map(re.escape, titles))})$"))

    @property
    def text(self):
        """What the page says, without the marks that isolate names."""
        return re.sub("[\u2068\u2069]", "", self.page.get_by_role("main").inner_text())

    def is_told(self, problem):
        expect(self.page.get_by_role("alert").filter(has_text=problem)).to_be_visible()

    def press(self, label):
        self.page.get_by_role("button", name=label).press("Enter")
        return self

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).fill(text)
        return self

    def unfold(self, title):
        self.page.get_by_text(title, exact=True).press("Enter")
        return self

    def save(self, label):
        with self.page.expect_download() as saving:
            self.press(label)
        path = self.folder / saving.value.suggested_filename
        saving.value.save_as(path)
        return path

    def make_key(self, name):
        """Returns the public line."""
        self.sees("Make your key").type("Your party's name", name)
        self.type("Choose a passphrase", PASSPHRASE).type("The passphrase again", PASSPHRASE)
        self.press("Make my key").sees("Send this line to the organiser")
        return self.page.get_by_text("fairdraw1:").inner_text()

    def unlock(self, passphrase=PASSPHRASE):
        return self.sees("Welcome back").type("Your passphrase", passphrase).press("Unlock")

    def come_back(self):
        self.page.reload()
        return self.unlock()

    def paste(self, invitation):
        self.press("Your runs").type("The invitation", invitation)
        return self.press("Show me the terms")

    def join(self, invitation, *words):
        self.paste(invitation).sees("Read the terms, then join", *words)
        return self.press("Accept the terms and join")

    def hand_in(self, file):
        self.sees("Hand in your predictions")
        self.page.get_by_label("Your file of predictions").set_input_files(file)
        return self.press("Read my file")

    def ask(self, evaluator):
        self.sees("Where is the result?").type("The evaluator's address", evaluator.url)
        return self.press("Fetch the result")


class Computer:
    """A browser profile on disk. Each visit starts Chromium, and closes it."""

    def __init__(self, browser, folder, url, *flags):
        self.folder, self._chromium, self._url = folder, browser.browser_type, url
        self._flags = [*FLAGS, *flags]

    @contextmanager
    def visit(self):
        faults = []
        with self._chromium.launch_persistent_context(
            self.folder / "profile", executable_path=CHROMIUM, args=self._flags
        ) as context:
            page = context.pages[0]
            page.set_default_timeout(1000 * PATIENCE)
            page.on("pageerror", faults.append)
            page.goto(self._url)
            yield Person(page, self.folder)
        assert faults == []
