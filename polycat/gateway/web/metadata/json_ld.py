"""What both kinds of JSON-LD share. Each holds its own context, so a reader fetches nothing."""

from collections.abc import Iterator
from typing import NamedTuple

import orjson

from polycat.core.model.entry import Entry
from polycat.dialects.wire import urls
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import markup
from polycat.gateway.web.visit import Visit

MEDIA_TYPE = "application/ld+json"
IRI = {"@type": "@id"}


class File(NamedTuple):
    url: str
    name: str
    format: str
    size: int | None
    is_download: bool


def reply(document: JsonObject) -> Reply:
    return Reply(orjson.dumps(document), MEDIA_TYPE, headers={"access-control-allow-origin": "*"})


def files_of(visit: Visit, entry: Entry) -> Iterator[File]:
    for link in entry.resources:
        if url := markup.web_url(link.url):
            is_download = link.role == "Download"
            yield File(
                url, link.name or link.role, link.mimetype or link.format, link.size, is_download
            )
    if (distribution := entry.distribution) and visit.web.serves("aps"):
        for download in distribution.downloads:
            url = urls.package_bits(visit.call.base, distribution, download)
            name = f"{download.version}-{download.release}"
            yield File(url, name, "application/zip", download.size, is_download=True)


def filled(node: JsonObject) -> JsonObject:
    return {key: value for key, value in node.items() if value}
