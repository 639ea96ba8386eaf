"""A run on the puppet ledger. The first of its three players is a person at the page."""

from contextlib import contextmanager

from fairdraw_common.chain.blocks import Block
from fairdraw_common.chain.gate import Chain
from fairdraw_common.chain.transcript import Header
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.games.kinds.pair import Pair
from fairdraw_common.terms.terms import Member, Terms
from fairdraw_player.party import Party
from tests.player.browser.person import keys_with
from tests.support.memory import MemoryRun, make_header
from tests.support.puppet import puppet_ledger
from tests.support.scripted import BINDING, ScriptedRun, forecasts

ANY_PAGE = {"access-control-allow-origin": "*"}


class Stage(MemoryRun):
    """The page hears only what the test sends it. The other two players follow `publish`."""

    predictions = None

    def __init__(self, person, line=None, nonce="00" * 32, **options):
        self.person, self.line = person, line or person.make_key("p1")
        self.keys, self.ledger_key = keys_with(self.line), SigningKey.generate()
        options = {"asynchronous": True, "pot": "90.00"} | options
        self.header = self._header(nonce, options)
        self.terms = self.header.terms
        self.chain = Chain(self.terms)
        self.machine = self.chain.machine
        self.lines, self.batches = [self.header.encode()], []
        self.parties = [Party(self.terms, self.keys[1:], predictions=self.predictions)]
        self.step()

    def _header(self, nonce, options):
        return make_header(Pair(3), self.keys, self.ledger_key.public, nonce, **options)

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


class SealedStage(Stage):
    """The same for sealed predictions of so many questions."""

    def __init__(self, person, questions=6, **options):
        self.game, self.answers, self.outcomes = forecasts(3, questions)
        self.predictions = dict(zip(self.game.players[1:], self.answers[1:], strict=True))
        super().__init__(person, **options)

    def _header(self, nonce, options):
        terms = ScriptedRun(self.game, **BINDING, negative="zero", **options).terms
        named = zip(self.game.players, self.keys, strict=True)
        own = {
            "roster": tuple(Member(name=name, key=key.public) for name, key in named),
            "ledger": self.ledger_key.public,
        }
        fields = {name: getattr(terms, name) for name in Terms.model_fields}
        return Header(terms=Terms(**fields | own), game=self.game.document())

    def own_file(self, answers=None):
        """The person's predictions as a file."""
        path = self.person.folder / "mine.csv"
        rows = enumerate((self.answers[0] if answers is None else answers)[:, 0], 1)
        path.write_text("day,demand\n" + "".join(f"day {day},{answer}\n" for day, answer in rows))
        return path

    def join(self):
        self.person.join(self.invitation).hand_in(self.own_file())
        self.person.press("Commit to these predictions")
        self.welcome()
        return self.take_post("You have committed")
