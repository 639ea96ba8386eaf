"""A referee's outcomes: their seal in the terms, and the lines that it signs after the close.

The signed statement is an attestation (`attestation.py`) whose lines are these:

    {"format":"fairdraw-outcomes","salt":"9f…","version":1}     the salt is null if there is no seal
    {"outcome":"12.5"}                                          one a question; a class by its index

    seal = SHA-256(tag ‖ the terms' nonce ‖ salt ‖ each outcome as a big-endian float64)

Without the salt, anyone could try every answer to a few yes-or-no questions against the seal. It is
an HMAC under the referee's private key, so the referee need keep only that key and its file of
outcomes. It depends on the nonce, so opening one run's seal shows nothing of another's.
"""

import hashlib
import hmac
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fairdraw_common.encoding import canonical
from fairdraw_common.encoding.keys import SigningKey
from fairdraw_common.errors import BadInput, Malformed
from fairdraw_common.games.predictions.contest import Outcomes
from fairdraw_common.statements.attestation import Attestation
from fairdraw_common.terms.terms import Terms

VERSION = 1
MAX_LINE_BYTES = 160
_SALT_TAG = b"fairdraw/3/salt\0"
_SEAL_TAG = b"fairdraw/3/outcomes\0"
_SALT = re.compile(r"[0-9a-f]{64}")
_OUTCOME = re.compile(r"-?[0-9]{1,24}(\.[0-9]{1,24})?(e[+-][0-9]{1,3})?")


@dataclass(frozen=True, eq=False)
class StatedOutcomes:
    """What a referee's lines say."""

    outcomes: Outcomes
    salt: bytes | None

    def opens_seal(self, terms: Terms) -> bool:
        """Whether these are the outcomes that the terms seal. True if they seal none."""
        if terms.seal is None:
            return True
        return self.salt is not None and _seal(terms.nonce, self.salt, self.outcomes) == terms.seal


def seal_of(key: SigningKey, nonce: str, outcomes: Outcomes) -> str:
    """The seal that terms with this nonce hold, if `key` is their referee's."""
    return _seal(nonce, _salt(key, nonce, outcomes), outcomes)


def signed_outcomes(key: SigningKey, terms: Terms, head: str, outcomes: Outcomes) -> bytes:
    """The referee's attestation, for the chain that closes with the block `head`.

    Outcomes that do not open the seal are refused, since a ledger takes one attestation only.
    """
    stated = StatedOutcomes(outcomes, _salt(key, terms.nonce, outcomes) if terms.seal else None)
    if not stated.opens_seal(terms):
        raise BadInput(
            "these are not the outcomes that were sealed when the run was created, so nothing was "
            "signed. Give the file from which it was created"
        )
    lines = outcome_lines(stated)
    statement = Attestation.signed(key, terms.run.hex(), head, hashlib.sha256(lines).hexdigest())
    return statement.encode() + b"\n" + lines


def outcome_lines(stated: StatedOutcomes) -> bytes:
    """The lines that follow the signed statement, each with its line end."""
    header = _header(stated.salt.hex() if stated.salt else None)
    rows = ({"outcome": repr(outcome)} for outcome in stated.outcomes.tolist())
    return b"".join(canonical.encode(line) + b"\n" for line in (header, *rows))


def read_outcome_lines(lines: Iterable[bytes], questions: int) -> StatedOutcomes:
    """Read an outcome for each of so many questions. `Malformed` names the line."""
    salt, outcomes = None, list[float]()
    for number, line in enumerate(lines, 1):
        try:
            if len(line) > MAX_LINE_BYTES:
                raise Malformed(f"it is longer than {MAX_LINE_BYTES} bytes")
            if number == 1:
                salt = _salt_in(canonical.decode(line))
            elif len(outcomes) == questions:
                raise Malformed(f"there are only {questions:,} questions")
            else:
                outcomes.append(_outcome_in(canonical.decode(line)))
        except Malformed as error:
            raise Malformed(f"line {number}: {error}") from None
    if len(outcomes) < questions:
        raise Malformed(f"{questions - len(outcomes):,} of the {questions:,} questions have none")
    return StatedOutcomes(np.array(outcomes, np.float64) + 0.0, salt)


def _header(salt: str | None) -> canonical.Document:
    return {"format": "fairdraw-outcomes", "version": VERSION, "salt": salt}


def _salt_in(document: object) -> bytes | None:
    salt = document.get("salt") if isinstance(document, dict) else None
    well_spelled = salt is None or (isinstance(salt, str) and _SALT.fullmatch(salt))
    if not well_spelled or canonical.encode(document) != canonical.encode(_header(salt)):
        raise Malformed(f"these are not outcomes in version {VERSION}")
    return bytes.fromhex(salt) if salt else None


def _outcome_in(document: object) -> float:
    match document:
        case {"outcome": str(text), **rest} if not rest and _OUTCOME.fullmatch(text):
            return float(text)
    raise Malformed("expected an outcome, as a decimal number in quotes")


def _salt(key: SigningKey, nonce: str, outcomes: Outcomes) -> bytes:
    return hmac.digest(key.secret, _SALT_TAG + bytes.fromhex(nonce) + _packed(outcomes), "sha256")


def _seal(nonce: str, salt: bytes, outcomes: Outcomes) -> str:
    return hashlib.sha256(_SEAL_TAG + bytes.fromhex(nonce) + salt + _packed(outcomes)).hexdigest()


def _packed(outcomes: Outcomes) -> bytes:
    return (outcomes + 0.0).astype(">f8").tobytes()  # Adding 0 turns −0 into 0.
