"""AppDB's own JSON form of its XML."""

import re

import orjson

from polycat.dialects.wire.formats.conversion import own_xml
from polycat.dialects.wire.formats.xmldata import Element

# Longer numbers would not survive a double.
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{1,15})?")
_BOOLEANS = {"true": True, "false": False}


def to_json(body: bytes) -> bytes:
    root = own_xml(body)
    members = [("meta", _object(_attributes(root))), *_children(root)]
    return orjson.dumps({"appdb": _object(members)})


def _value(element: Element) -> object:
    if not element.attrib and len(element) == 0:
        return _cast(element.text or "")
    text = "".join(filter(None, (element.text, *(child.tail for child in element))))
    own = [("value", _cast(text))] if text else []
    return _object([*_attributes(element), *own, *_children(element)])


def _attributes(element: Element) -> list[tuple[str, object]]:
    return [(_local(name), _cast(value)) for name, value in element.items()]


def _children(element: Element) -> list[tuple[str, object]]:
    return [(_local(str(child.tag)), _value(child)) for child in element]


def _object(members: list[tuple[str, object]]) -> dict[str, object]:
    """A repeated name makes an array, and a single one does not."""
    grouped: dict[str, list[object]] = {}
    for name, value in members:
        grouped.setdefault(name, []).append(value)
    return {name: values if len(values) > 1 else values[0] for name, values in grouped.items()}


def _cast(text: str) -> object:
    if number := _NUMBER.fullmatch(text):
        return float(text) if number[2] else int(text)
    return _BOOLEANS.get(text, text)


def _local(name: str) -> str:
    return name.rpartition("}")[2]
