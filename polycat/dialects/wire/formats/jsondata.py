"""Reading JSON from outside, with errors that name the field."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import orjson

from polycat.core.errors import Invalid
from polycat.core.text import UNSTORABLE, clean
from polycat.dialects.wire.formats.times import parse_time

JsonObject = dict[str, Any]

_MAYBE_LONG_INTEGER = re.compile("[0-9]{19}")
_MAYBE_UNSTORABLE = re.compile(r"\\(?:u00[01]|[bf]|u[fF]{3})|[\ufffe\uffff]")


def parse_json(text: str, nesting: int, *, cleaning: bool = False) -> Any:
    """Text that cannot be stored is refused, or with `cleaning` becomes a space."""
    try:
        value = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        raise Invalid(f"The JSON is not valid: {error}") from None
    if text.count("{") + text.count("[") > nesting:
        _check_depth(value, nesting)
    if _MAYBE_LONG_INTEGER.search(text):  # orjson rounds those without a word
        return _storable(json.loads(text), "", cleaning)
    suspect = ("\\" in text or not text.isascii()) and _MAYBE_UNSTORABLE.search(text)
    return _storable(value, "", cleaning) if suspect else value


def _check_depth(value: object, nesting: int) -> None:
    level = [value]
    for _ in range(nesting + 1):
        containers = [item for item in level if isinstance(item, dict | list)]
        if not containers:
            return
        level = [v for item in containers for v in (item.values() if type(item) is dict else item)]
    raise Invalid(f"The JSON nests deeper than {nesting} levels.")


def _storable(value: Any, path: str, cleaning: bool) -> Any:
    if isinstance(value, dict):
        return {
            _storable(key, path, cleaning): _storable(item, f"{path[-200:]}.{key[:100]}", cleaning)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_storable(item, f"{path}[{i}]", cleaning) for i, item in enumerate(value)]
    if isinstance(value, int) and not -(2**63) <= value < 2**64:
        raise Invalid(f"{path.lstrip('.')} is an integer beyond 64 bits: send it as a string.")
    if not isinstance(value, str) or not UNSTORABLE.search(value):
        return value
    if cleaning:
        return clean(value)
    raise Invalid(f"{path.lstrip('.') or 'The JSON'} holds a control character.")


def parse_boolean(value: object) -> bool | None:
    """A boolean, or `true` or `false` in any case; None for all else."""
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.strip().lower())
    return value if isinstance(value, bool) else None


@dataclass(frozen=True, slots=True)
class Fields:
    """A JSON object, read by type. A null counts as absent, and a wrong type is refused."""

    data: JsonObject
    path: str = ""  # where it is in the document, as `resources[0].`

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def invalid(self, key: str, rule: str) -> Invalid:
        return Invalid(f"{self.path}{key} {rule}.")

    def text(self, key: str, default: str = "") -> str:
        value = self.data.get(key)
        if value is not None and not isinstance(value, str):
            raise self.invalid(key, "must be a string")
        return default if value is None else value

    def required_text(self, key: str) -> str:
        if not (value := self.text(key)).strip():
            raise self.invalid(key, "is required")
        return value

    def boolean(self, key: str, default: bool = False) -> bool:
        value = self.data.get(key)
        parsed = default if value is None else parse_boolean(value)
        if parsed is None:
            raise self.invalid(key, "must be true or false")
        return parsed

    def integer(self, key: str) -> int | None:
        """Also from digits in a string, as forms send it."""
        value = self.data.get(key)
        if value is None or value == "":
            return None
        if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,18}\s*", value):
            return int(value)
        if type(value) in (int, float) and abs(value) < 2**63 and value == int(value):
            return int(value)
        raise self.invalid(key, "must be a whole number")

    def time(self, key: str) -> datetime | None:
        if not (value := self.text(key)):
            return None
        if (parsed := parse_time(value)) is None:
            raise self.invalid(key, "must be an ISO 8601 date")
        return parsed

    def items(self, key: str) -> list[Any]:
        value = self.data.get(key)
        if value is not None and not isinstance(value, list):
            raise self.invalid(key, "must be a list")
        return value or []

    def texts(self, key: str) -> list[str]:
        if not all(isinstance(item, str) for item in self.items(key)):
            raise self.invalid(key, "must be a list of strings")
        return self.items(key)

    def child(self, key: str) -> "Fields":
        value = self.data.get(key)
        if value is not None and not isinstance(value, dict):
            raise self.invalid(key, "must be an object")
        return Fields(value or {}, f"{self.path}{key}.")

    def children(self, key: str) -> Iterator["Fields"]:
        for position, item in enumerate(self.items(key)):
            if not isinstance(item, dict):
                raise self.invalid(f"{key}[{position}]", "must be an object")
            yield Fields(item, f"{self.path}{key}[{position}].")
