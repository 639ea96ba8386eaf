"""A party to sealed predictions that uses party.html. Each method is one visit in Chromium."""

from fairdraw_player.browser.page import write_page
from tests.player.browser.person import Computer

COMMITTED, OPENED = "You have committed", "You have opened your commitment"
CLOSED = ("Where is the result?", "Waiting for the referee", "The result")


class Forecaster:
    def __init__(self, browser, folder):
        folder.mkdir(exist_ok=True)
        write_page(folder / "party.html")
        self.computer = Computer(browser, folder, (folder / "party.html").as_uri())

    def make_key(self, name):
        """Returns the public line."""
        with self.computer.visit() as person:
            return person.make_key(name)

    def commit(self, invitation, file):
        """Joins, and commits to the predictions in a file. Returns what the page said of it."""
        with self.computer.visit() as person:
            person.unlock().join(str(invitation)).hand_in(file).sees("Check what was read")
            read = person.text
            person.press("Commit to these predictions").sees_one_of(COMMITTED, OPENED, *CLOSED)
            return read

    def open(self):
        """Once the commitments have closed."""
        with self.computer.visit() as person:
            person.unlock().sees_one_of(OPENED, *CLOSED)

    def collect(self, evaluator=None):
        """Signs the result, and returns the page's text. The ledger may name the evaluator."""
        with self.computer.visit() as person:
            person.unlock()
            if evaluator:
                person.ask(evaluator)
            person.sees("The result").press("Sign that I was shown")
            return person.sees("The result", "You have signed this result").text
