"""The ledger keeps attestations and receipts as durably as blocks, and only real ones."""

import pytest

from fairdraw_common.api.passes import issue_pass
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, InvalidTranscript
from fairdraw_common.games.kinds.python import PythonGame
from fairdraw_common.statements.receipt import Receipt
from fairdraw_common.terms.terms import Member
from fairdraw_player.net.rest import Rest
from tests.support.custody import CUSTODIAN, attestation_of, true_count
from tests.support.network import LedgerService, NetworkRun
from tests.support.samples import head_of

GAME = PythonGame("abcd", "f", "0" * 64, source=lambda masks: list(map(true_count, masks)))
PAIRS = [(mask, true_count(mask)) for mask in range(16)]
RESULT = "ab" * 32


class Closed(NetworkRun):
    def __init__(self, ledger, **options):
        custodian = Member(name="lab", key=CUSTODIAN.public)
        super().__init__(ledger, GAME, custodian=custodian, evaluations=16, worth="0:1", **options)
        self.id = self.terms.run

    def attestation(self, pairs=PAIRS, **changes):
        signed = {"run": self.id.hex(), "head": head_of(self).hex()} | changes
        return attestation_of(GAME, pairs, **signed)

    def receipt(self, player=0, result=RESULT):
        return Receipt.signed(self.keys[player], self.terms, "cd" * 32, result, None, "attested")


def test_they_survive_a_kill_and_obey_private(database, tmp_path):
    with LedgerService(tmp_path, "--db", database) as ledger:
        run = Closed(ledger, private=True).play()
        custodian = Rest(ledger.address, issue_pass(CUSTODIAN, run.id, 2**33))
        # More than one of the pieces in which values are stored.
        attestation = run.attestation(PAIRS * 2000)
        custodian.attest(run.id, [attestation])
        ledger.rest.post_receipt(run.receipt())
        ledger.kill()
        ledger.start()
        assert b"".join(custodian.attestation(run.id)) == attestation
        assert custodian.receipts(run.id) == (run.receipt(),)
        status = ledger.get(run.invitation.path, ledger.token).json()
        assert status["receipts"] == [{"name": "a", "result": RESULT, "basis": "attested"}]
        assert status["attested"]
        for route in ("attestation", "receipts"):
            for method in ("GET", "POST"):
                answer = ledger.request(
                    method, f"{run.invitation.path}/{route}", content=attestation
                )
                assert answer.status_code == 404


def test_only_the_custodians_first_attestation_of_this_chain_is_kept(ledger, evaluator):
    run = Closed(ledger).play()
    for spoiled, cause in (
        (run.attestation(key=SigningKey(bytes(32))), "forged"),
        (run.attestation(run=RESULT), "for another run"),
        (run.attestation(head=RESULT), "for another closing block"),
        (run.attestation()[:-50], "not those that the custodian signed"),
    ):
        with pytest.raises(InvalidTranscript, match=cause):
            ledger.rest.attest(run.id, [spoiled])
    silent = evaluator.get(f"{run.invitation.path}/allocation")
    assert (silent.status_code, silent.json()["error"]["code"]) == (409, "not-attested")

    for _ in range(2):
        ledger.rest.attest(run.id, [run.attestation()])
    with pytest.raises(BadInput, match="attested other values already"):
        ledger.rest.attest(run.id, [run.attestation(PAIRS[1:])])
    report = evaluator.get(f"{run.invitation.path}/allocation").json()
    assert (report["basis"], report["guaranteed"]) == ("attested", "all")
    assert evaluator.get(f"{run.invitation.path}/attestation").content == run.attestation()


def test_receipts_are_checked_and_limited(ledger):
    run, other = Closed(ledger), Closed(ledger)
    with pytest.raises(BadInput, match="has not ended"):
        ledger.rest.post_receipt(run.receipt())
    path = f"{run.play().invitation.path}/receipts"
    for body, status, cause in (
        (run.receipt().model_copy(update={"player": 1}).encode(), 422, "of b is forged"),
        (other.receipt().encode(), 422, "is for another run"),
        (b" " * 2000, 413, "at most 1,024"),
    ):
        answer = ledger.request("POST", path, content=body)
        assert (answer.status_code, cause in answer.text) == (status, True)
    for digit in "11234":
        kept = ledger.rest.post_receipt(run.receipt(result=digit * 64))
    assert len(kept) == 4
    with pytest.raises(BadInput, match="signed 4 already"):
        ledger.rest.post_receipt(run.receipt())
    assert len(ledger.rest.post_receipt(run.receipt(player=1))) == 5
