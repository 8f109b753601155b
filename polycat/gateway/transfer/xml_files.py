"""The documents in an XML file: itself or, for a long list, each item inside a copy of the root."""

import re
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from lxml import etree

from polycat.core.errors import Invalid
from polycat.core.limits import MB, Limits
from polycat.dialects.wire.formats.xmldata import (
    DECLARATION,
    PARSER_OPTIONS,
    Element,
    parse_xml,
    without_declaration,
)
from polycat.dialects.wire.transfer.documents import Document
from polycat.gateway.transfer.reading import CHUNK, Found, unpacked

LONGEST_WHOLE = 4 * MB  # characters; as a tree they take some ten times as many bytes


def xml_documents(text: IO[str], file: IO[bytes], limits: Limits) -> Iterator[Found]:
    start = text.read(LONGEST_WHOLE)
    if len(start) == LONGEST_WHOLE:
        yield from _items(start, text, limits)
        return
    try:
        root = parse_xml(start, limits.nesting)
    except Invalid as error:
        yield _failure(error)
    else:
        yield Found(Document(xml=root, xml_bytes=_servable(file, start)), None, len(start))


def _servable(file: IO[bytes], text: str) -> bytes:
    """The bytes as they were saved, unless a client's parser would refuse what import forgave."""
    saved = unpacked(file).read()
    try:
        expat.ParserCreate().Parse(saved, True)  # `parse_xml` has refused any DTD
    except (expat.ExpatError, ValueError, LookupError):
        return (DECLARATION + without_declaration(text).lstrip()).encode()
    return saved


def _items(start: str, text: IO[str], limits: Limits) -> Iterator[Found]:
    parser = etree.XMLPullParser(["start"], **PARSER_OPTIONS)
    chunk, root = without_declaration(start), None
    try:
        while chunk:
            parser.feed(chunk.encode(errors="surrogatepass"))
            for _, element in parser.read_events():
                root = element if root is None else root
            if root is not None:
                yield from _taken(root, len(root) - 1, limits)  # the last may be incomplete
            chunk = text.read(CHUNK)
        root = parser.close()
        yield from _taken(root, len(root), limits)
    except etree.XMLSyntaxError as error:
        yield _failure(Invalid(f"The XML is not well-formed from here on: {error.msg}"))


def _taken(root: Element, count: int, limits: Limits) -> Iterator[Found]:
    """The root's first children, which it then forgets."""
    if root.getroottree().docinfo.doctype:
        raise Invalid("The XML has a DTD, which is not accepted.")
    shell = etree.Element(root.tag, dict(root.attrib), root.nsmap)
    shell.text = ""
    opening, _, name = etree.tostring(shell, encoding="unicode").rpartition("</")
    for child in root[: max(count, 0)]:
        # Through text, because lxml would merge two prefixes of one namespace in a moved element.
        source = f"{opening}{etree.tostring(child, encoding='unicode', with_tail=False)}</{name}"
        try:
            yield Found(
                Document(xml=parse_xml(source, limits.nesting)), child.sourceline, len(source)
            )
        except Invalid as error:
            yield Found(error, child.sourceline)
        child.clear()
        root.remove(child)


def _failure(error: Invalid) -> Found:
    where = re.search(r", line (\d+), column \d+$", str(error))
    return (
        Found(Invalid(f"{str(error)[: where.start()]}."), int(where[1])) if where else Found(error)
    )
