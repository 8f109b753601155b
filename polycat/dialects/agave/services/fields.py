"""The kinds of field that several of these services share."""

from datetime import datetime
from enum import StrEnum
from typing import TypeVar

from polycat.dialects.agave.arguments import choice
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.formats.times import zulu

E = TypeVar("E", bound=StrEnum)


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


def stamp(moment: datetime | None) -> str | None:
    return zulu(moment) if moment else None
