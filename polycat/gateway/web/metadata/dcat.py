"""The public entries as a paged DCAT catalog."""

import functools

import orjson

from polycat.core.model.entry import Entry, Origin
from polycat.core.model.groups import Organization
from polycat.core.search.query import Query
from polycat.dialects.wire import urls
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.reply import Reply, json_array
from polycat.gateway.web import labels, markup
from polycat.gateway.web.metadata.json_ld import IRI, File, files_of, filled, reply
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_PAGE_SIZE = 100
_TIME = {"@type": "xsd:dateTime"}
_CONTEXT = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "dct": "http://purl.org/dc/terms/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "hydra": "http://www.w3.org/ns/hydra/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    **dict.fromkeys(("dcat:landingPage", "dcat:accessURL", "dcat:downloadURL", "dct:type"), IRI),
    **dict.fromkeys(("foaf:homepage", "foaf:page"), IRI),
    **dict.fromkeys(("hydra:first", "hydra:previous", "hydra:next", "hydra:last"), IRI),
    **dict.fromkeys(("dct:issued", "dct:modified"), _TIME),
    "dcat:byteSize": {"@type": "xsd:nonNegativeInteger"},
}


def catalog(visit: Visit) -> Reply:
    call, caller = visit.call, visit.caller
    page = visit.search(Query(Entry), _PAGE_SIZE)  # by number, so an edit moves no entry
    datasets = caller.rendered(page, ("dcat", call.base), functools.partial(_dataset, visit))
    own = f"{call.base}/catalog.jsonld"
    at, last = page.window.offset // _PAGE_SIZE + 1, max(page.total - 1, 0) // _PAGE_SIZE + 1
    numbers = {"first": 1, "previous": min(at - 1, last), "next": at + 1, "last": last}
    return reply(
        {
            "@context": _CONTEXT,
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
        and filled({"@id": markup.web_url(licence.url), "dct:title": licence.title}),
        "dcat:version": entry.version,
        "dcat:keyword": entry.tag_texts,
        "dcat:landingPage": page,
        "foaf:page": markup.web_url(entry.homepage),
        "dcat:distribution": list(map(_distribution, files_of(visit, entry))),
    }
    return orjson.dumps(filled(dataset))


def _distribution(file: File) -> JsonObject:
    return filled(
        {
            "@type": "dcat:Distribution",
            "dct:title": file.name,
            "dct:format": file.format,
            "dcat:accessURL": file.url,
            "dcat:downloadURL": file.is_download and file.url,
            "dcat:byteSize": file.size and file.size > 0 and str(file.size),
        }
    )


VIEWS = [View("/catalog.jsonld", catalog, anonymous=True)]
