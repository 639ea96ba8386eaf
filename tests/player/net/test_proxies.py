"""Proxy variables mean the same to REST and to the websocket. Only loopback is ever dialled."""

import os
import socket

import pytest

from fairdraw_common.errors import BadInput, ConnectionLost
from fairdraw_player.net.address import Invitation, LedgerAddress
from fairdraw_player.net.rest import Rest
from tests.support.network import NetworkRun
from tests.support.relay import Relay

LEDGER = "http://ledger.invalid:8400"


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


class Proxy(Relay):
    """Takes every request to the test's own ledger, whatever host it names."""

    def _carry(self, client):
        head = client.recv(1 << 16)
        self.heads.append(head)
        if head.startswith(b"CONNECT"):
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            super()._carry(client)
        else:
            with socket.create_connection(("127.0.0.1", self._port)) as far:
                far.sendall(head.replace(LEDGER.encode(), b"", 1))
                self._pump(far, client, None)


@pytest.mark.parametrize("variable", ["HTTP_PROXY", "all_proxy"])
def test_a_whole_run_through_a_proxy_named_without_a_scheme(variable, ledger, trio, monkeypatch):
    run = NetworkRun(ledger, trio, samples=1)
    with Proxy(ledger) as proxy:
        proxy.heads = []
        monkeypatch.setenv(variable, proxy.url.replace("http://", "al:p@ss%2F@"))
        run.invitation = Invitation(LedgerAddress(LEDGER), run.terms.run)
        assert Rest(run.invitation.ledger).header(run.terms.run).terms == run.terms
        run.play().assert_nobody_charged()
    assert [head.split()[0] for head in proxy.heads] == [b"GET", b"CONNECT"]
    assert all(b"Basic YWw6cEBzcy8=" in head for head in proxy.heads)  # al:p@ss/


@pytest.mark.parametrize(
    ("variables", "url", "proxy"),
    [
        ({"HTTPS_PROXY": "secure:1"}, LEDGER, None),
        ({"HTTPS_PROXY": "secure:1", "ALL_PROXY": "any:2"}, "https://a.invalid", "http://secure:1"),
        ({"HTTP_PROXY": "http://al@plain:1/"}, LEDGER, "http://al:@plain:1"),
        ({"ALL_PROXY": "any:2", "NO_PROXY": "x, .invalid"}, LEDGER, None),
        ({"ALL_PROXY": "nonsense://"}, "http://[::1]:8400", None),
    ],
)
def test_which_proxy_applies(variables, url, proxy, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert LedgerAddress(url).proxy == proxy


@pytest.mark.parametrize(
    "setting",
    [
        "socks5://al:hunter2@127.0.0.1:1",
        "ftp://al:hunter2@127.0.0.1",
        "http://al:hunter2/x@127.0.0.1",
        "http://al:hunter2@127.0.0.1/path",
        "http://al:hunter2@[bad",
        "http://al:hunter2%ff@127.0.0.1",
    ],
)
def test_an_unusable_proxy_is_named_and_its_password_is_not(setting, monkeypatch):
    monkeypatch.setattr("fairdraw_player.net.proxy.find_spec", lambda name: None)
    monkeypatch.setenv("ALL_PROXY", setting)
    with pytest.raises(BadInput, match="ALL_PROXY") as refusal:
        Rest(LedgerAddress(LEDGER)).ledger_key()
    assert "hunter2" not in str(refusal.value)


def test_a_proxy_that_fails_is_named_and_its_password_is_not(ledger, monkeypatch):
    with Relay(ledger) as broken:
        broken.cut()
        monkeypatch.setenv("HTTP_PROXY", broken.url.replace("://", "://al:hunter2@"))
        with pytest.raises(ConnectionLost, match=f"through the proxy {broken.url}") as failure:
            Rest(LedgerAddress(LEDGER)).ledger_key()
    assert "hunter2" not in str(failure.value)
