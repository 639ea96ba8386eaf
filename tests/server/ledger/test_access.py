"""Who may create, join and read a run; and TLS."""

import ipaddress
import time
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from fairdraw_common.api.passes import issue_pass
from fairdraw_common.api.websocket import Hello, Proof, prove
from fairdraw_common.encoding.keys import SigningKey
from tests.support.memory import make_header
from tests.support.network import EvaluatorService, LedgerService, NetworkRun, cli
from tests.support.seat import dial, receive, refusal_on


def test_only_the_operator_creates_runs(ledger, trio):
    keys = [SigningKey.generate() for _ in trio.players]
    body = make_header(trio, keys, ledger.rest.ledger_key(), samples=1).encode()
    for token in (None, "x" * 43, ledger.token[:-1]):
        answer = ledger.request("POST", "/v1/runs", token, content=body)
        assert (answer.status_code, answer.json()["error"]["code"]) == (401, "unauthorized")
    first, again = (ledger.request("POST", "/v1/runs", ledger.token, content=body) for _ in "12")
    assert (first.status_code, first.json()) == (201, again.json())
    assert ledger.token_file.stat().st_mode & 0o777 == 0o600
    assert (ledger.folder / "ledger.db").stat().st_mode & 0o777 == 0o600

    elsewhere = make_header(trio, keys, SigningKey.generate().public, samples=1).encode()
    answer = ledger.request("POST", "/v1/runs", ledger.token, content=elsewhere)
    assert "another ledger's key" in answer.json()["error"]["message"]


def test_a_guessable_token_is_refused(tmp_path):
    (tmp_path / "operator.token").write_text("secret\n")
    assert "at least 32" in cli("ledger", "--port", 0, status=2, cwd=tmp_path).stderr


@pytest.mark.parametrize("forgery", ["another player's key", "an overheard proof", "no such seat"])
def test_a_player_must_prove_its_key(forgery, ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    with dial(run) as earlier, dial(run) as socket:
        signature = prove(run.keys[1], run.terms, receive(socket)).signature
        proof = {
            "another player's key": Proof(player=0, signature=signature),
            "an overheard proof": prove(run.keys[0], run.terms, receive(earlier)),
            "no such seat": Proof(player=3, signature=signature),
        }[forgery]
        socket.send(Hello(proofs=(proof,), height=0, live=True).encode(), text=True)
        assert "was not proved" in receive(socket).reason
    assert run.status.joined == ()


def test_a_private_run_is_read_by_its_roster_and_the_operator_alone(ledger, evaluator, trio):
    run = NetworkRun(ledger, trio, samples=3, private=True).play()
    other = NetworkRun(ledger, trio, keys=run.keys, samples=3)
    later = int(time.time()) + 600
    admitted = [ledger.token, issue_pass(run.keys[2], run.terms.run, later)]
    refused = [
        None,
        issue_pass(SigningKey.generate(), run.terms.run, later),
        issue_pass(run.keys[2], other.terms.run, later),
        issue_pass(run.keys[2], run.terms.run, later - 1200),
    ]
    for service in (ledger, evaluator):
        paths = [path for path in service.get("/openapi.json").json()["paths"] if "{id}" in path]
        # This run has no attestation. test_statements.py has a private one that does.
        paths = [p for p in paths if not p.endswith(("/cancel", "/extend", "/attestation"))]
        assert len(paths) >= 4
        for path in (path.format(id=run.terms.run.hex(), index=0) for path in paths):
            # Admitted first, so that the evaluator has the answer at hand.
            assert {service.get(path, token).status_code for token in admitted} == {200}
            assert {service.get(path, token).status_code for token in refused} == {404}
        assert run.terms.run.hex() not in service.get("/v1/runs").text
        assert run.terms.run.hex() in service.get("/v1/runs", ledger.token).text
    with dial(run) as socket:
        receive(socket)
        socket.send("{}")
        assert refusal_on(socket)


def test_a_slow_clock_is_named_to_a_player_and_to_nobody_else(ledger, evaluator, trio):
    run, yesterday = NetworkRun(ledger, trio, samples=1, private=True), int(time.time()) - 86_400
    for service in (ledger, evaluator):
        own, strangers = (
            service.get(run.invitation.path, issue_pass(key, run.terms.run, yesterday)).text
            for key in (run.keys[0], SigningKey.generate())
        )
        assert ("clock" in own, "no such run" in own) == (True, False)
        assert strangers == service.get(f"/v1/runs/{'0' * 64}").text


def self_signed(folder):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=test ledger")
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    day = timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    (folder / "tls.crt").write_bytes(certificate.public_bytes(pem))
    (folder / "tls.key").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    )
    return folder / "tls.crt", folder / "tls.key"


def test_a_run_over_tls(trio, tmp_path):
    certificate, key = self_signed(tmp_path)
    tls = ["--tls-cert", certificate, "--tls-key", key]
    with LedgerService(tmp_path, *tls, ca_file=certificate) as ledger:
        run = NetworkRun(ledger, trio, samples=5).play()
        assert run.invitation.websocket_url.startswith("wss://")
        assert "Complete" in cli("verify", run.invitation, "--ca-file", certificate).stdout
        assert "CERTIFICATE_VERIFY_FAILED" in cli("verify", run.invitation, status=1).stderr
        with EvaluatorService(tmp_path, ledger, "--ca-file", certificate) as evaluator:
            assert evaluator.get(f"{run.invitation.path}/allocation").json()["samples"] == 5
    assert "go together" in cli("ledger", *tls[:2], status=2, cwd=tmp_path).stderr
