"""Values as text that sorts as they do, so that one index holds every type.

A key starts with a letter for its type, so `3` never equals `"3"`. A time is its ISO text in UTC,
with microseconds and without a zone.
"""

import functools
import hashlib
import struct
from datetime import UTC, datetime

from polycat.core.model.record import Value

LONGEST = 200  # characters; PostgreSQL's index entries hold about 2,700 bytes
_CUT = "\x1f"
_SIGN = 1 << 63
_ONES = (1 << 64) - 1


def key(value: Value) -> str:
    if isinstance(value, str):
        return "s" + (value if len(value) <= LONGEST else shorten(value))
    if isinstance(value, bool):
        return "b1" if value else "b0"
    if isinstance(value, datetime):
        return "s" + value.astimezone(UTC).isoformat(timespec="microseconds")[:-6]
    return "z" if value is None else _number_key(value)


def shorten(text: str) -> str:
    """Long text keeps its start, for order, and gains a digest, for equality."""
    if len(text) <= LONGEST:
        return text
    return text[:LONGEST] + _CUT + hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


def is_shortened(encoded: str) -> bool:
    return _CUT in encoded


def value(encoded: str) -> str | int | float | bool | None:
    """The value behind a key. Times come back as text, and long text as its start."""
    match encoded[0]:
        case "s":
            return encoded[1:].partition(_CUT)[0]
        case "b":
            return encoded == "b1"
        case "n":
            bits = int(encoded[1:].ljust(16, "0"), 16)
            bits ^= _SIGN if bits & _SIGN else _ONES
            number: float = struct.unpack(">d", bits.to_bytes(8))[0]
            return int(number) if number.is_integer() else number
    return None


@functools.lru_cache(maxsize=4096)
def _number_key(number: float) -> str:
    bounded = float(max(-1e308, min(1e308, number))) + 0.0  # adding 0.0 turns -0.0 into 0.0
    bits = int.from_bytes(struct.pack(">d", bounded))
    return f"n{bits ^ (_ONES if bits & _SIGN else _SIGN):016x}".rstrip("0")
