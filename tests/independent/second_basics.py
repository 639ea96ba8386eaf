"""Hashes, logarithms and keystreams, as docs/protocol.md has them."""

from decimal import Context
from fractions import Fraction
from hashlib import sha256

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms


def digest(*parts):
    return sha256(b"".join(parts)).digest()


def u(bits, number):
    return number.to_bytes(bits // 8, "big")


def ln(value, digits=60):
    context = Context(prec=digits)
    return Fraction(context.ln(context.divide(value.numerator, value.denominator)))


def words(key, count, j, attempt):
    """Sample j's 64-bit integers, where each sample has `count` of them."""
    block, skipped = divmod(8 * count * (j % 65536), 64)
    # This library takes the block counter as the first four bytes of the nonce.
    nonce = block.to_bytes(4, "little") + u(32, attempt) + u(64, j // 65536)
    cipher = Cipher(algorithms.ChaCha20(key, nonce), None).encryptor()
    data = cipher.update(bytes(skipped + 8 * count))[skipped:]
    return [int.from_bytes(data[8 * at : 8 * at + 8], "little") for at in range(count)]


def expand(seed, n, j, attempt=0):
    keys = [word >> 16 for word in words(seed, n, j, attempt)]
    if len(set(keys)) < n:
        return expand(seed, n, j, attempt + 1)
    return sorted(range(n), key=keys.__getitem__)
