"""Ed25519 keys. A public key is written as 64 hex digits."""

from functools import lru_cache
from typing import Self

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

_FIELD = 2**255 - 19
_ORDER_8_Y = 0x05FC536D880238B13933C6D305ACDFD5F098EFF289F4C345B027B2C28F95E826
_SMALL_ORDER_Y = {0, 1, _FIELD - 1, _ORDER_8_Y, _FIELD - _ORDER_8_Y}


class SigningKey:
    """A private key, with its public half."""

    def __init__(self, secret: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(secret)
        self.public = self._key.public_key().public_bytes_raw().hex()

    @classmethod
    def generate(cls) -> Self:
        return cls(Ed25519PrivateKey.generate().private_bytes_raw())

    @property
    def secret(self) -> bytes:
        return self._key.private_bytes_raw()

    def sign(self, message: bytes) -> bytes:
        return self._key.sign(message)


def refuse_weak(key: str) -> str:
    """The key, unless anyone can sign for it, so that its owner could disown its entries."""
    y = int.from_bytes(bytes.fromhex(key), "little") & (2**255 - 1)
    if y >= _FIELD:
        raise ValueError("the key is not in canonical form")
    if y in _SMALL_ORDER_Y:
        raise ValueError("the key has small order, so anyone could sign with it")
    return key


def is_signed(key: str, message: bytes, signature: bytes) -> bool:
    """Whether the signature is that of this public key over the message."""
    try:
        _load(key).verify(signature, message)
    except InvalidSignature:
        return False
    return True


@lru_cache(maxsize=4096)
def _load(key: str) -> Ed25519PublicKey:
    return Ed25519PublicKey.from_public_bytes(bytes.fromhex(key))
