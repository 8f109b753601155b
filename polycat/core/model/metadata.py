"""Users' own JSON documents, and the JSON Schemas that they may follow."""

import itertools
from collections.abc import Iterator
from typing import Any

import orjson

from polycat.core.model.record import Kind, Owned, Value, Values, present

CONTAINER = "container"  # the field that lists the paths of objects and lists
PARTIAL = "partial"  # the field that marks a document too large to index whole
LONGEST_PATH = 200
_MOST_INDEXED = 1000  # values of one document
_LONGEST_INDEXED = 100_000  # characters of JSON


class Annotation(Owned, frozen=True, kw_only=True):
    """A JSON value that is searched by path."""

    unique_fields = ("typed_uuid",)

    typed_uuid: str = ""
    json: str  # as text, which keeps the order of its keys
    owner_name: str = ""  # to sort by

    def document(self) -> dict[str, Any]:
        """What the paths of a search start from."""
        return {"typed_uuid": self.typed_uuid, "content": orjson.loads(self.json)}

    def values(self) -> Values:
        document = self.document()
        content = document.pop("content")  # last, as the only part that may be cut off
        leaves = [leaf for name, part in document.items() for leaf in _leaves(part, name)]
        inside = list(itertools.islice(_leaves(content, "content"), _MOST_INDEXED))
        values: dict[str, list[Value]] = {}
        for field, value in leaves + inside:
            values.setdefault(field, []).append(value)
        if len(inside) == _MOST_INDEXED or len(self.json) > _LONGEST_INDEXED:
            values[PARTIAL] = [True]
        return {**values, "owner": present(self.owner), "owner_name": present(self.owner_name)}


class Metadata(Annotation, frozen=True, kw_only=True):
    kind = Kind(47, "metadata")

    name: str
    associations: tuple[str, ...] = ()  # the typed uuids of what it describes
    schema: str | None = None  # a typed uuid

    def document(self) -> dict[str, Any]:
        about = {"name": self.name, "associations": list(self.associations), "schema": self.schema}
        return super().document() | about


class Schema(Annotation, frozen=True, kw_only=True):
    kind = Kind(48, "schema")


def _leaves(value: Any, path: str) -> Iterator[tuple[str, Value]]:
    """The plain values by dotted path. A list's elements share its path, unless they are lists."""
    if not isinstance(value, dict | list):
        yield path, value
        return
    yield CONTAINER, path
    if isinstance(value, list):
        for element in value:
            yield from [(CONTAINER, path)] if isinstance(element, list) else _leaves(element, path)
        return
    for key, member in value.items():
        reachable = "." not in key and len(path) + len(key) < LONGEST_PATH
        yield from _leaves(member, f"{path}.{key}") if reachable else [(CONTAINER, path)]
