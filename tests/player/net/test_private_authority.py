"""The manual's recipe for certificates passes the strict checks that Python 3.13 turned on."""

import re
import shutil
import ssl
import subprocess

import pytest

from fairdraw_common.errors import ConnectionLost
from fairdraw_player.net.address import LedgerAddress
from fairdraw_player.net.rest import Rest
from tests.support.memory import EXAMPLES
from tests.support.network import PATIENCE, LedgerService

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")


def ledger_certified(folder, edit=lambda recipe: recipe):
    manual = (EXAMPLES.parent / "docs" / "deployment.md").read_text()
    section = manual.partition("# A private certificate authority")[2]
    recipe = section.split("```")[1].removeprefix("console").replace("$ ", "")
    recipe = edit(recipe.replace("DNS:ledger.example.org", "IP:127.0.0.1"))
    subprocess.run(["sh", "-ec", recipe], cwd=folder, check=True, capture_output=True)
    tls = ["--tls-cert", "cert.pem", "--tls-key", "key.pem"]
    return LedgerService(folder, *tls, ca_file=folder / "ca.pem")


def strict_client(ledger):
    address = ledger.address
    address.tls.verify_flags |= ssl.VERIFY_X509_STRICT
    return Rest(address)


def test_the_recipe_works(tmp_path):
    with ledger_certified(tmp_path) as ledger:
        assert len(strict_client(ledger).ledger_key()) == 64


def test_an_authority_without_key_usage_is_explained_and_not_tried_again(tmp_path):
    def careless(recipe):
        return re.sub(r"-addext keyUsage=\S*keyCertSign", "", recipe)

    with (
        ledger_certified(tmp_path, careless) as ledger,
        pytest.raises(ConnectionLost, match=r"^cannot reach .*key usage.*3\.13.*deployment\.md"),
    ):
        strict_client(ledger).header(bytes(32), give_up_after=PATIENCE)


def test_a_python_with_no_certificates_trusts_those_of_certifi(tmp_path, monkeypatch):
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "missing"))
    assert ssl.create_default_context().get_ca_certs() == []
    assert len(LedgerAddress("https://127.0.0.1").tls.get_ca_certs()) > 50
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    assert LedgerAddress("https://127.0.0.1").tls.get_ca_certs() == []
