"""One entry in the terms of schema.org, and for software in those of CodeMeta too."""

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.groups import Organization
from polycat.core.model.science import Publication
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.ratings import MOST_STARS
from polycat.core.research import science, vocabularies
from polycat.core.text import without_addresses
from polycat.dialects.wire import urls
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.gateway.web import labels, markup, packages
from polycat.gateway.web.metadata.json_ld import IRI, File, files_of, filled
from polycat.gateway.web.visit import Visit

_CONTEXT = {
    "@vocab": "http://schema.org/",
    "codemeta": "https://codemeta.github.io/terms/",
    "developmentStatus": "codemeta:developmentStatus",
    "referencePublication": "codemeta:referencePublication",
    **dict.fromkeys(("url", "sameAs", "contentUrl", "downloadUrl", "image", "screenshot"), IRI),
}


def described(visit: Visit, entry: Entry) -> JsonObject:
    caller, page = visit.caller, urls.entry_page(visit.call.base, entry)
    licence = labels.license_of(entry)
    organization = caller.lookup(Organization, entry.organization)
    author = labels.author(caller, entry)
    common = {
        "@context": _CONTEXT,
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
    if entry.origin is not Origin.DATASET:
        return filled(common | _software(visit, entry))
    downloads = [_download(file) for file in files_of(visit, entry)]
    return filled(common | {"@type": "Dataset", "distribution": downloads})


def _software(visit: Visit, entry: Entry) -> JsonObject:
    caller, pictures = visit.caller, packages.pictures(visit, entry, visit.call.base)
    status = [entry.science.status] if entry.science else []
    return {
        "@type": "SoftwareApplication",
        "softwareVersion": entry.version,
        "applicationCategory": [term.name for term in science.categories(caller, entry)],
        "about": [_node("DefinedTerm", term.name) for term in science.disciplines(caller, entry)],
        "image": pictures.icon or markup.web_url(entry.icon),
        "screenshot": [url for url, _ in pictures.screenshots],
        "downloadUrl": [file.url for file in files_of(visit, entry) if file.is_download],
        "softwareHelp": [
            _node("CreativeWork", link.name or link.role, link.url)
            for link in entry.resources
            if link.role == "Documentation"
        ],
        "developmentStatus": [
            term.name for term in vocabularies.glossary(caller).each(Vocabulary.STATUS, status)
        ],
        "referencePublication": [_article(caller, p) for p in science.publications(entry)],
    }


def _article(caller: Caller, publication: Publication) -> JsonObject:
    details = {
        "author": [_node("Person", name) for name in science.author_names(caller, publication)],
        "datePublished": publication.year,
        "isPartOf": publication.journal and _node("Periodical", publication.journal),
    }
    return _node("ScholarlyArticle", publication.title, publication.url) | filled(details)


def _download(file: File) -> JsonObject:
    size = file.size and f"{file.size} B"
    details = {"contentUrl": file.url, "encodingFormat": file.format, "contentSize": size}
    return filled({"@type": "DataDownload", "name": file.name} | details)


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
    return filled({"@type": kind, "name": without_addresses(name), "url": markup.web_url(url)})
