"""Real processes and real sockets: the services, the command line, and players on a ledger."""

import asyncio
import os
import secrets
import sqlite3
import ssl
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import httpx
import numpy as np

from fairdraw.roles.cheaters import plot_of, strategy_named
from fairdraw_common.attacks.coalition import Coalition
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_player.adversaries.corrupt_party import CorruptParty
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.event_loop import run_to_end
from fairdraw_player.net.rest import Rest
from fairdraw_player.net.websocket import Client
from fairdraw_player.party import Party
from tests.support.memory import make_header, verify

FAIRDRAW = (sys.executable, "-m", "fairdraw")
SCALE = float(os.environ.get("TEST_TIME_SCALE", "1"))
"""Every wait in the tests is a multiple of this. Raise it on a slow machine."""
PATIENCE = 60 * SCALE
SHORT_ROUND = 1.5 * SCALE
"""A round timeout for tests in which a deadline must pass."""
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def cli(*arguments, status=0, **options):
    """Run the command to its end, and check its exit status."""
    command = [*FAIRDRAW, *map(str, arguments)]
    options.setdefault("input", "")
    done = subprocess.run(command, capture_output=True, text=True, timeout=3 * PATIENCE, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextmanager
def started(*arguments, **options):
    """The command in the background, killed on the way out."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*FAIRDRAW, *map(str, arguments)], text=True, **pipes | options) as child:
        try:
            yield child
        finally:
            child.kill()


def until(condition):
    """Wait for something that gives no signal, and return it."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Service:
    """`fairdraw ledger` or `fairdraw evaluator` on a free port, which it keeps over a restart."""

    def __init__(self, command, folder, *arguments):
        self.folder = folder
        self.log = folder / f"{command}.log"
        self._command = [*FAIRDRAW, command, *map(str, arguments)]
        self.port = 0

    def start(self, **options):
        with self.log.open("a") as log:
            command = [*self._command, "--port", str(self.port)]
            self.process = subprocess.Popen(
                command, cwd=self.folder, stdout=subprocess.PIPE, stderr=log, text=True, **options
            )
        with self.process.stdout as announcement:
            self.url = announcement.readline().strip().removeprefix("Listening on ")
        assert self.url, self.log.read_text()
        self.port = int(self.url.rpartition(":")[2])
        return self

    def request(self, method, path, token=None, **request):
        headers = {"authorization": f"Bearer {token}"} if token else {}
        with httpx.Client(timeout=PATIENCE, trust_env=False, verify=_NO_TLS) as client:
            return client.request(method, self.url + path, headers=headers, **request)

    def get(self, path, token=None, **query):
        return self.request("GET", path, token, params=query)

    def metric(self, name):
        lines = self.get("/metrics").text.splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(f"{name} "))

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *error):
        self.kill()


class LedgerService(Service):
    def __init__(self, folder, *arguments, ca_file=None):
        super().__init__("ledger", folder, *arguments)
        self.token_file = folder / "operator.token"
        self.ca_file = ca_file

    @property
    def token(self):
        return self.token_file.read_text().strip()

    @property
    def address(self):
        return LedgerAddress(self.url, self.ca_file)

    @property
    def rest(self):
        """As the operator."""
        return Rest(self.address, self.token)

    @contextmanager
    def stalled_disk(self):
        """Hold up every write to the ledger's own SQLite database."""
        with closing(sqlite3.connect(self.folder / "ledger.db")) as database:
            database.execute("BEGIN IMMEDIATE")
            yield


class EvaluatorService(Service):
    def __init__(self, folder, ledger, *arguments):
        super().__init__("evaluator", folder, "--ledger", ledger.url, *arguments)


class NetworkRun:
    """A run on a real ledger. Its players are websocket clients in this process."""

    def __init__(self, ledger, game, attack=None, *, keys=None, **options):
        self.ledger, self.game, self.attack = ledger, game, attack
        self.keys = keys or [SigningKey.generate() for _ in game.players]
        options.setdefault("round_timeout", PATIENCE)
        nonce = secrets.token_hex(32)
        self.header = make_header(game, self.keys, ledger.rest.ledger_key(), nonce, **options)
        self.terms = self.header.terms
        ledger.rest.create(self.header)
        self.invitation = Invitation(ledger.address, self.terms.run)

    def party(self, *players):
        return Party(self.terms, [self.keys[player] for player in players])

    def parties(self):
        """One for the honest players, and one for the coalition if there is an attack."""
        everyone = range(len(self.keys))
        if self.attack is None:
            return [self.party(*everyone)]
        plot = plot_of(self.attack, self.game, self.terms.parameters)
        coalition = Coalition(strategy_named(self.attack.adversary), plot, np.random.default_rng())
        corrupt = [self.keys[player] for player in plot.coalition]
        return [
            self.party(*(player for player in everyone if player not in plot.coalition)),
            CorruptParty(self.terms, corrupt, coalition, silent=self.attack.silent),
        ]

    async def playing(self, *parties, through=None):
        """`through` is a relay to dial in place of the ledger."""
        invitation = through.invitation(self) if through else self.invitation
        # A test that fails leaves its players without a ledger, and must wait for their threads.
        clients = [
            Client(party, invitation, give_up_after=PATIENCE) for party in parties or self.parties()
        ]
        await asyncio.gather(*(client.play() for client in clients))

    def play(self, *parties, through=None):
        run_to_end(self.playing(*parties, through=through))
        return self

    @property
    def status(self):
        return self.ledger.rest.status(self.terms.run)

    @property
    def transcript(self):
        return b"".join(self.ledger.rest.transcript(self.terms.run))

    def report(self):
        return verify([self.transcript], run=self.terms.run)

    def assert_nobody_charged(self):
        report = self.report()
        assert report.status == "complete"
        assert {(player.withheld, player.absent) for player in report.players} == {(0, 0)}
