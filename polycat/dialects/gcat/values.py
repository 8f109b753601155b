"""Values that items, groups and organizations spell alike."""

import hashlib
from collections.abc import Iterable
from datetime import datetime

import orjson

from polycat.core.model.record import Extra
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import zoneless


def timestamp(moment: datetime) -> str:
    return zoneless(moment, "microseconds")


def derived_id(*facts: object) -> str:
    """A UUID for what has none stored. Equal facts give the same one, in any catalog."""
    digits = hashlib.blake2b(orjson.dumps(facts), digest_size=15).hexdigest()
    return f"{digits[:8]}-{digits[8:12]}-4{digits[12:15]}-8{digits[15:18]}-{digits[18:]}"


def as_text(value: object) -> str:
    """Null is empty, and anything else that is not a string is its JSON."""
    if isinstance(value, str):
        return value
    return "" if value is None else orjson.dumps(value).decode()


def extras_json(extras: Iterable[Extra]) -> list[JsonObject]:
    return [{"key": extra.key, "value": extra.value} for extra in extras]


def read_extras(body: Fields) -> tuple[Extra, ...]:
    return tuple(
        Extra(extra.required_text("key"), as_text(extra.data.get("value")))
        for extra in body.children("extras")
        if not extra.boolean("deleted")
    )
