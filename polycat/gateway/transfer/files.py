"""Finds the documents in files and folders."""

from collections.abc import Iterator
from pathlib import Path

from polycat.core.limits import Limits
from polycat.dialects.wire.documents import Document
from polycat.dialects.wire.encoding import decode
from polycat.dialects.wire.jsondata import parse_json
from polycat.dialects.wire.xmldata import parse_xml


def documents(path: Path, limits: Limits) -> Iterator[Document]:
    data = path.read_bytes()
    if data.startswith(b"PK"):
        yield Document(zip=path)
    elif (text := decode(data).strip()).startswith("<"):
        yield Document(xml=parse_xml(text, limits.nesting), xml_bytes=data)
    else:
        for part in text.splitlines() if path.suffix == ".jsonl" else [text]:
            yield from _unwrapped(parse_json(part, limits.nesting, cleaning=True))


def _unwrapped(value: object) -> Iterator[Document]:
    match value:
        case {"result": inner} | {"results": inner}:
            yield from _unwrapped(inner)
        case list():
            for item in value:
                yield from _unwrapped(item)
        case dict():
            yield Document(json=value)
