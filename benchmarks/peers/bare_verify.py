"""The SHA-256 and Ed25519 calls that verifying a transcript takes, on inputs of the same sizes.

Prints transcripts a second.

    python -m benchmarks.peers.bare_verify PLAYERS SAMPLES BATCH
"""

import sys
import time
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey


def main(players: int, samples: int, batch: int) -> None:
    key, message = Ed25519PrivateKey.generate(), bytes(123)
    verify, signature = key.public_key().verify, key.sign(message)
    record, block = bytes(64 + players + 16), bytes(90 + 98 * players)
    began = time.perf_counter()
    for first in range(0, samples, batch):
        lanes = min(batch, samples - first)
        for payload in (bytes(32 * lanes), bytes((players + 16) * lanes)):
            for _ in range(players):
                sha256(payload).digest()
                verify(signature, message)
            sha256(block).digest()
            verify(signature, message)
        for _ in range(players * lanes):
            sha256(record).digest()
    print(1 / (time.perf_counter() - began))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
