"""The kinds of field that several of these services share."""

import re
from datetime import datetime
from enum import StrEnum
from typing import TypeVar

from polycat.dialects.agave.arguments import choice
from polycat.dialects.wire.jsondata import Fields
from polycat.dialects.wire.times import zulu

E = TypeVar("E", bound=StrEnum)

_MEMORY = re.compile(r"(-1|[0-9]{1,15}(?:\.[0-9]{1,15})?) ?(?:([MGTP])B?)?", re.IGNORECASE)
_GIGABYTES = {"M": 1 / 1024, "G": 1, "T": 1024, "P": 1024**2}


def member(fields: Fields, key: str, words: type[E], default: E | None = None) -> E:
    """By its name in any case. Required without a default."""
    return words[choice(fields, key, words.__members__, default and default.name)]


def ranged(fields: Fields, key: str, least: int, most: int) -> int | None:
    value = fields.integer(key)
    if value is not None and not least <= value <= most:
        raise fields.invalid(key, f"must be from {least} to {most}")
    return value


def ranged_or(fields: Fields, key: str, least: int, most: int, default: int) -> int:
    value = ranged(fields, key, least, most)
    return default if value is None else value


def gigabytes(fields: Fields, key: str) -> int | float | None:
    value = fields.data.get(key)
    if value is None or value == "":
        return None
    if isinstance(value, str) and (found := _MEMORY.fullmatch(value.strip())):
        value = float(found[1]) * _GIGABYTES[(found[2] or "G").upper()]
    if type(value) not in (int, float) or abs(value) > 1e15:
        raise fields.invalid(key, "must be a number of gigabytes, or text such as '8GB'")
    return int(value) if value == int(value) else float(value)


def stamp(moment: datetime | None) -> str | None:
    return zulu(moment) if moment else None
