"""Entries as JSON-LD: one in schema.org and CodeMeta terms, or all as a DCAT catalog.

Each document holds its own context, so a reader needs to fetch nothing.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import orjson

from polycat.core.model.entry import Entry, Origin
from polycat.core.model.groups import Organization
from polycat.core.ratings import MOST_STARS
from polycat.core.search.query import Query
from polycat.dialects.wire import urls
from polycat.dialects.wire.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply, json_array
from polycat.dialects.wire.times import zulu
from polycat.gateway.web import labels, markup, packages
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

JSON_LD = "application/ld+json"

_CATALOG_PAGE = 100
_IRI = {"@type": "@id"}
_TIME = {"@type": "xsd:dateTime"}
_SCHEMA_CONTEXT = {
    "@vocab": "http://schema.org/",
    "codemeta": "https://codemeta.github.io/terms/",
    "referencePublication": "codemeta:referencePublication",
    **dict.fromkeys(("url", "sameAs", "contentUrl", "downloadUrl", "image", "screenshot"), _IRI),
}
_DCAT_CONTEXT = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "dct": "http://purl.org/dc/terms/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "hydra": "http://www.w3.org/ns/hydra/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    **dict.fromkeys(("dcat:landingPage", "dcat:accessURL", "dcat:downloadURL", "dct:type"), _IRI),
    **dict.fromkeys(("foaf:homepage", "foaf:page"), _IRI),
    **dict.fromkeys(("hydra:first", "hydra:previous", "hydra:next", "hydra:last"), _IRI),
    **dict.fromkeys(("dct:issued", "dct:modified"), _TIME),
    "dcat:byteSize": {"@type": "xsd:nonNegativeInteger"},
}


class _File(NamedTuple):
    url: str
    name: str
    format: str
    size: int | None
    is_download: bool


def reply(document: JsonObject) -> Reply:
    return Reply(orjson.dumps(document), JSON_LD, headers={"access-control-allow-origin": "*"})


def schema_org(visit: Visit, entry: Entry) -> JsonObject:
    caller, page = visit.caller, urls.entry_page(visit.call.base, entry)
    licence = labels.license_of(entry)
    organization = caller.lookup(Organization, entry.organization)
    author = labels.author(caller, entry)
    common = {
        "@context": _SCHEMA_CONTEXT,
        "@id": page,
        "identifier": entry.uuid,
        "name": markup.title(entry),
        "abstract": entry.summary,
        "description": entry.description or entry.summary,
        "url": page,
        "sameAs": markup.web_url(entry.homepage),
        "version": entry.version,
        "keywords": entry.tag_texts,
        "license": licence and _node("CreativeWork", licence.title, licence.url),
        "author": author and _node("Person", author),
        "maintainer": entry.maintainer and _node("Person", entry.maintainer),
        "publisher": organization and _node("Organization", organization.display_name),
        "dateCreated": zulu(entry.created),
        "dateModified": zulu(entry.modified),
        "spatialCoverage": _place(entry),
        "aggregateRating": _rating(entry),
    }
    files = list(_files(visit, entry))
    if entry.origin is Origin.DATASET:
        return _filled(common | {"@type": "Dataset", "distribution": list(map(_download, files))})
    pictures = packages.pictures(visit, entry, visit.call.base)
    software = {
        "@type": "SoftwareApplication",
        "softwareVersion": entry.version,
        "downloadUrl": [file.url for file in files if file.is_download],
        "image": pictures.icon or markup.web_url(entry.icon),
        "screenshot": [url for url, _ in pictures.screenshots],
        "softwareHelp": [
            _node("CreativeWork", link.name or link.role, link.url)
            for link in entry.resources
            if link.role == "Documentation" and markup.web_url(link.url)
        ],
    }
    return _filled(common | software)


def catalog(visit: Visit) -> Reply:
    call, caller = visit.call, visit.caller
    page = visit.search(Query(Entry), _CATALOG_PAGE)  # by number, so an edit moves no entry
    datasets = caller.rendered(page, ("dcat", call.base), functools.partial(_dataset, visit))
    own = f"{call.base}/catalog.jsonld"
    at, last = page.window.offset // _CATALOG_PAGE + 1, max(page.total - 1, 0) // _CATALOG_PAGE + 1
    numbers = {"first": 1, "previous": min(at - 1, last), "next": at + 1, "last": last}
    return reply(
        {
            "@context": _DCAT_CONTEXT,
            "@id": own,
            "@type": ["dcat:Catalog", "hydra:Collection"],
            "dct:title": "Catalog of software and data",
            "dct:description": f"The public entries of the catalog at {call.base}/.",
            "foaf:homepage": f"{call.base}/",
            "hydra:totalItems": page.total,
            "hydra:view": {"@id": f"{own}?page={at}", "@type": "hydra:PartialCollectionView"}
            | {f"hydra:{name}": f"{own}?page={n}" for name, n in numbers.items() if 0 < n <= last},
            "dcat:dataset": orjson.Fragment(json_array(datasets)),
        }
    )


def _dataset(visit: Visit, entry: Entry) -> bytes:
    caller, page = visit.caller, urls.entry_page(visit.call.base, entry)
    licence = labels.license_of(entry)
    organization = caller.lookup(Organization, entry.organization)
    author = labels.author(caller, entry)
    dataset = {
        "@id": page,
        "@type": "dcat:Dataset",
        "dct:type": "dcmitype:Dataset" if entry.origin is Origin.DATASET else "dcmitype:Software",
        "dct:identifier": entry.uuid,
        "dct:title": markup.title(entry),
        "dct:description": entry.description or entry.summary,
        "dct:issued": zulu(entry.created),
        "dct:modified": zulu(entry.modified),
        "dct:creator": author and {"@type": "foaf:Agent", "foaf:name": author},
        "dct:publisher": organization
        and {"@type": "foaf:Organization", "foaf:name": organization.display_name},
        "dct:license": licence
        and _filled({"@id": markup.web_url(licence.url), "dct:title": licence.title}),
        "dcat:version": entry.version,
        "dcat:keyword": entry.tag_texts,
        "dcat:landingPage": page,
        "foaf:page": markup.web_url(entry.homepage),
        "dcat:distribution": list(map(_distribution, _files(visit, entry))),
    }
    return orjson.dumps(_filled(dataset))


def _files(visit: Visit, entry: Entry) -> Iterator[_File]:
    for link in entry.resources:
        if url := markup.web_url(link.url):
            is_download = link.role == "Download"
            yield _File(
                url, link.name or link.role, link.mimetype or link.format, link.size, is_download
            )
    if (distribution := entry.distribution) and visit.web.serves("aps"):
        for download in distribution.downloads:
            url = urls.package_bits(visit.call.base, distribution, download)
            name = f"{download.version}-{download.release}"
            yield _File(url, name, "application/zip", download.size, is_download=True)


def _download(file: _File) -> JsonObject:
    size = file.size and f"{file.size} B"
    details = {"contentUrl": file.url, "encodingFormat": file.format, "contentSize": size}
    return _filled({"@type": "DataDownload", "name": file.name} | details)


def _distribution(file: _File) -> JsonObject:
    return _filled(
        {
            "@type": "dcat:Distribution",
            "dct:title": file.name,
            "dct:format": file.format,
            "dcat:accessURL": file.url,
            "dcat:downloadURL": file.is_download and file.url,
            "dcat:byteSize": file.size and file.size > 0 and str(file.size),
        }
    )


def _place(entry: Entry) -> JsonObject | None:
    if (box := entry.box()) is None:
        return None
    corners = f"{box.south} {box.west} {box.north} {box.east}"
    return {"@type": "Place", "geo": {"@type": "GeoShape", "box": corners}}


def _rating(entry: Entry) -> JsonObject | None:
    if entry.score.mean is None or not entry.score.count:
        return None
    return {
        "@type": "AggregateRating",
        "ratingValue": entry.score.mean,
        "ratingCount": entry.score.count,
        "worstRating": 0,
        "bestRating": MOST_STARS,
    }


def _node(kind: str, name: str, url: str = "") -> JsonObject:
    return _filled({"@type": kind, "name": name, "url": markup.web_url(url)})


def _filled(node: JsonObject) -> JsonObject:
    return {key: value for key, value in node.items() if value}


VIEWS = [View("/catalog.jsonld", catalog, anonymous=True)]
