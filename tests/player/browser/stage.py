"""A run on the puppet ledger. The first of its three players is a person at the page."""

from contextlib import contextmanager

from fairdraw_common.chain.blocks import Block
from fairdraw_common.chain.gate import Chain
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_player.party import Party
from tests.player.browser.person import keys_with
from tests.support.memory import MemoryRun, make_header
from tests.support.puppet import puppet_ledger

ANY_PAGE = {"access-control-allow-origin": "*"}


class Stage(MemoryRun):
    """The page hears only what the test sends it. The other two players follow `publish`."""

    def __init__(self, person, line=None, nonce="00" * 32, **options):
        self.person, self.line = person, line or person.make_key("p1")
        self.keys, self.ledger_key = keys_with(self.line), SigningKey.generate()
        options = {"asynchronous": True, "pot": "90.00"} | options
        self.header = make_header(Pair(3), self.keys, self.ledger_key.public, nonce, **options)
        self.terms = self.header.terms
        self.chain = Chain(self.terms)
        self.machine = self.chain.machine
        self.lines, self.batches = [self.header.encode()], []
        self.parties = [Party(self.terms, self.keys[1:])]
        self.step()

    @contextmanager
    def served(self, header=None, run=None):
        """`header` and `run` stand in for the first line, and for the id in the invitation."""
        with puppet_ledger(self.header, run) as self.puppet:
            self.invitation = self.puppet.invitation
            self.answer(f"{self.invitation}/terms", header or self.lines[0])
            yield self

    def block(self, height):
        return Block.decode(self.lines[1 + height])

    def answer(self, url, body):
        self.person.page.route(url, lambda route: route.fulfill(body=body, headers=ANY_PAGE))

    def welcome(self, lines=None):
        self.caller = self.puppet.next_caller().welcome(lines or self.lines)
        return self.caller

    def join(self):
        """Returns the page's commitment, once the ledger has said that it is stored."""
        self.person.join(self.invitation)
        self.welcome()
        return self.take_post("You have committed")

    def take_post(self, title):
        post = self.caller.post()
        self.caller.send(post)
        self.person.sees(title)
        return post

    def close_round(self, *posts):
        """With the other players' entries, and these."""
        block = self.sign(self.collect() | {post.entry.player: post.entry for post in posts})
        self.publish(block)
        self.caller.send(block)

    def open(self):
        """Join, and return the page's commitment and opening."""
        commitment = self.join()
        self.close_round(commitment)
        return commitment, self.take_post("You have opened your commitment")

    def complete(self):
        self.close_round(self.open()[1])
        self.close_round()

    def show(self, report):
        """Have an evaluator answer with this JSON."""
        url = self.invitation.replace("/v1/", "/evaluator/v1/")
        self.answer(f"{url}/allocation", report)
        self.person.type("The evaluator's address", url).press("Fetch the result")
