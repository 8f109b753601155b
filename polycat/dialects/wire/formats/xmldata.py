"""The one XML parser, and a writer that spells prefixes exactly as it is told."""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from lxml import etree

from polycat.core.errors import Invalid
from polycat.core.text import clean

Element: TypeAlias = etree._Element
Attributes = Mapping[str, str | int | float | bool | None]

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
PARSER_OPTIONS: dict[str, Any] = {
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "remove_comments": True,
    "remove_pis": True,
    "encoding": "utf-8",
}
_LONGEST_TEXT = 9_000_000  # bytes; at ten million, libxml2 clients refuse the whole document
_PROLOG = re.compile(r"\A\ufeff?\s*(?:<\?xml\s[^>]*\?>)?")
_SPECIAL = re.compile('[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')


def parse_xml(text: str, nesting: int) -> Element:
    """Entities, DTDs and the network are off, and comments are dropped. `encoding.decode` first."""
    bare = without_declaration(text).encode(errors="surrogatepass")
    try:
        root: Element = etree.fromstring(bare, etree.XMLParser(**PARSER_OPTIONS))
    except etree.XMLSyntaxError as error:
        raise Invalid(f"The XML is not well-formed: {error.msg}") from None
    if root.getroottree().docinfo.doctype:
        raise Invalid("The XML has a DTD, which is not accepted.")
    if root.xpath(f"boolean({'/*' * (nesting + 1)})"):
        raise Invalid(f"The XML nests deeper than {nesting} levels.")
    return root


def without_declaration(text: str) -> str:
    """Decoded text has no use for one. Its lines stay, for the sake of line numbers."""
    return _PROLOG.sub(lambda prolog: "\n" * prolog[0].count("\n"), text, count=1)


def text_of(element: Element | None) -> str:
    """All the text inside an element, untrimmed."""
    return "" if element is None else "".join(map(str, element.itertext()))


def escape(text: str) -> str:
    if len(text) * 4 > _LONGEST_TEXT:
        text = text.encode(errors="replace")[:_LONGEST_TEXT].decode(errors="ignore")
    if not _SPECIAL.search(text):
        return text
    # A parser would read a bare carriage return as a line feed.
    text = clean(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace("\r", "&#13;")


def start_tag(name: str, attributes: Attributes | None = None) -> str:
    """Attributes that are None are left out."""
    if not attributes:
        return f"<{name}>"
    pairs = (f' {key}="{_attribute(v)}"' for key, v in attributes.items() if v is not None)
    return f"<{name}{''.join(pairs)}>"


def leaf(name: str, text: str | int | float = "", attributes: Attributes | None = None) -> str:
    """An element around text, which is escaped."""
    return branch(name, attributes, escape(str(text)))


def branch(name: str, attributes: Attributes | None = None, *markup: str) -> str:
    """An element around markup, as `leaf` and `branch` return it."""
    inner, start = "".join(markup), start_tag(name, attributes)
    return f"{start}{inner}</{name}>" if inner else f"{start[:-1]}/>"


def _attribute(value: str | int | float | bool) -> str:
    if not isinstance(value, str):
        return str(value).lower()
    return escape(value).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
