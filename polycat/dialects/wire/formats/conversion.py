"""One tree as JSON and as XML. docs/architecture.md describes both mappings."""

import re
from typing import Any

import orjson
from lxml import etree

from polycat.dialects.wire.formats.xmldata import DECLARATION, Element, branch, leaf

_XML_NAME = re.compile(r"(?!(?i:xml))[A-Za-z_][A-Za-z0-9_.-]*")
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


def json_as_xml(body: bytes) -> bytes:
    return (DECLARATION + _element("reply", orjson.loads(body))).encode()


def xml_as_json(body: bytes) -> bytes:
    root = own_xml(body)
    return orjson.dumps({_tag(root): _tree(root)})


def own_xml(body: bytes) -> Element:
    """Parse XML that this server wrote, which may be larger than it would take from others."""
    return etree.fromstring(body, etree.XMLParser(resolve_entities=False, huge_tree=True))


def _element(key: str, value: object) -> str:
    plain = _XML_NAME.fullmatch(key)
    name, named = (key, {}) if plain else ("member", {"name": key})
    match value:
        case str():
            return leaf(name, value, named)
        case dict():
            members = (_element(k, v) for k, v in value.items())
            return branch(name, named | {"type": "object"}, *members)
        case list():
            return branch(name, named | {"type": "array"}, *(_element("item", v) for v in value))
        case None:
            return branch(name, named | {"type": "null"})
    kind = "boolean" if isinstance(value, bool) else "number"
    return leaf(name, orjson.dumps(value).decode(), named | {"type": kind})


def _tree(element: Element) -> object:
    if not element.attrib and len(element) == 0:
        return element.text or ""
    tree: dict[str, Any] = {f"@{_prefixed(element, k)}": v for k, v in element.attrib.items()}
    text = "".join(filter(None, (element.text, *(child.tail for child in element))))
    if text.strip():
        tree["#text"] = text
    for child in element.iterchildren("*"):
        tree.setdefault(_tag(child), []).append(_tree(child))
    return tree


def _tag(element: Element) -> str:
    local = etree.QName(element).localname
    return f"{element.prefix}:{local}" if element.prefix else local


def _prefixed(element: Element, attribute: str) -> str:
    name = etree.QName(attribute)
    prefixes = {uri: prefix for prefix, uri in element.nsmap.items()} | {_XML_NAMESPACE: "xml"}
    prefix = prefixes.get(name.namespace) if name.namespace else None
    return f"{prefix}:{name.localname}" if prefix else name.localname
