"""Argon2 hashes. Both calls take tens of milliseconds: make them outside any write."""

import functools
from typing import NewType

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from polycat.core.errors import Invalid

PasswordHash = NewType("PasswordHash", str)

SHORTEST = 4  # gCat's rule, and one account serves every dialect
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)  # OWASP's setting


def hashed(password: str) -> PasswordHash:
    if len(password) < SHORTEST:
        raise Invalid(f"password must have at least {SHORTEST} characters.")
    return PasswordHash(_hasher.hash(_bytes(password)))


def is_right(password: str, password_hash: str) -> bool:
    """Takes as long without a hash, so that the time does not tell which accounts exist."""
    try:
        _hasher.verify(password_hash or _decoy(), _bytes(password))
    except (VerificationError, InvalidHashError):
        return False
    return bool(password_hash)


def _bytes(password: str) -> bytes:
    return password.encode(errors="surrogatepass")


@functools.cache
def _decoy() -> str:
    return _hasher.hash("")
