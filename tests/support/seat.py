"""A connection to a real ledger whose every message is chosen by the test."""

from websockets.sync.client import connect

from fairdraw_common.api.websocket import Hello, Refusal, decode_from_ledger, prove
from fairdraw_common.chain.blocks import Block
from tests.support.network import PATIENCE


def dial(run):
    return connect(run.invitation.websocket_url, proxy=None, max_size=None, close_timeout=0.1)


def receive(socket):
    return decode_from_ledger(socket.recv(PATIENCE, decode=False))


def refusal_on(socket):
    while not isinstance(message := receive(socket), Refusal):
        pass
    return message


class Seat:
    """An honest party that moves only when it is told to."""

    def __init__(self, run, *players, live=False):
        self.run, self.live = run, live
        self.party = run.party(*players)
        self.connect()

    def connect(self):
        self.socket = dial(self.run).__enter__()
        challenge, party = receive(self.socket), self.party
        proofs = tuple(prove(key, party.terms, challenge) for key in party.keys.values())
        self.send(Hello(proofs=proofs, height=max(0, party.machine.height - 1), live=self.live))
        assert (welcome := receive(self.socket)).type == "welcome", welcome

    def send(self, message):
        self.socket.send(message.encode(), text=True)

    def post(self):
        for post in self.party.posts():
            self.send(post)

    def next_block(self):
        while True:
            message = receive(self.socket)
            assert not isinstance(message, Refusal), message
            if isinstance(message, Block) and self.party.receive(message, message.encode()):
                return message


def seated(run, *groups):
    """A seat for each group of players, with the first round open."""
    seats = [Seat(run, *group) for group in groups]
    for seat in seats:
        assert seat.next_block().kind == "start"
    return seats


def play_round(*seats):
    for seat in seats:
        seat.post()
    return [seat.next_block() for seat in seats][-1]


def play_out(*seats):
    while not seats[0].party.done:
        play_round(*seats)


def posters(block):
    return [entry.player for entry in block.entries]
