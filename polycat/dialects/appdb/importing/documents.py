"""Splits a saved reply into the records that it holds."""

import functools
from collections.abc import Callable, Iterator

from polycat.core.errors import Invalid
from polycat.core.model.feedback import Announcement
from polycat.core.model.record import UNDATED
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.appdb import services
from polycat.dialects.appdb.importing import applications, reports, sites
from polycat.dialects.appdb.importing.references import Imported, required_id
from polycat.dialects.appdb.namespaces import BASE, qualified
from polycat.dialects.appdb.parse.nodes import Node, is_nil
from polycat.dialects.appdb.parse.references import distinct
from polycat.dialects.appdb.render.applications import APPLICATION
from polycat.dialects.appdb.render.terms import SHAPES
from polycat.dialects.wire.formats.xmldata import Element
from polycat.dialects.wire.transfer.documents import Document, Piece

Loader = Callable[[Imported, Node], Outcome]

_NO_APPLICATION = "a saved reply does not say which application its"
_DETAILS = "Import applications?listmode=details, which holds them."
_SKIPPED = {
    qualified(name): reason
    for name, reason in {
        "application:tag": f"{_NO_APPLICATION} tags belong to. {_DETAILS}",
        "publication:publication": f"{_NO_APPLICATION} publications belong to. {_DETAILS}",
        "application:rating": f"{_NO_APPLICATION} ratings belong to."
        " Import its ratingsreport, or copy the service by its URL.",
        **dict.fromkeys(
            ("application:filter", "person:filter", "vo:filter", "appdb:schema", "appdb:option"),
            "it describes the API, and holds no record.",
        ),
    }.items()
}


def read(document: Document) -> Iterator[Piece] | None:
    root = document.xml
    if root is None or not str(root.tag).startswith("{" + BASE):
        return None
    if root.tag != qualified("appdb:appdb") or root.get("error"):
        return iter([_piece(root)])
    return _pieces(root)


def _pieces(root: Element) -> Iterator[Piece]:
    """One for each record, but one alone for all those that are skipped alike."""
    skipped = set()
    for element in root:
        if not is_nil(element) and element.tag not in skipped:
            if element.tag in _SKIPPED:
                skipped.add(element.tag)
            yield _piece(element)


def _piece(element: Element) -> Piece:
    loader = _LOADERS.get(str(element.tag), _other)
    label = f"{str(element.tag).rpartition('}')[2]} {element.get('id', '')}".strip()

    def load(importer: Importer) -> Outcome:
        return loader(Imported(importer), Node(element))

    return Piece(label, load, element.sourceline)


def _person(references: Imported, node: Node) -> Outcome:
    return references.load_person(node)[1]


def _community(references: Imported, node: Node) -> Outcome:
    return references.load_community(node)[1]


def _term(vocabulary: Vocabulary, references: Imported, node: Node) -> Outcome:
    return references.load_term(vocabulary, node)


def _related(references: Imported, node: Node) -> Outcome:
    if (application := node.first(APPLICATION)) is None:
        raise Invalid("It holds no application.")
    return applications.load(references, application)


def _announcement(references: Imported, node: Node) -> Outcome:
    source = f"dissemination:{required_id(node)}"
    known = references.importer.known(Announcement, source)
    composer = node.first("dissemination:composer")
    recipients = distinct(map(references.person, node.each("dissemination:recipient")))
    draft = Announcement(
        number=required_id(node),
        source=source,
        entry=0,  # a message to people, about no one entry
        created=node.time_of("dissemination:sentOn") or UNDATED,
        subject=node.text_of("dissemination:subject") or "",
        message=node.text_of("dissemination:message") or "",
        audience=node.text_of("dissemination:filter") or "",
        composer=references.person(composer) if composer else None,
        recipients=recipients or (known.recipients if known else ()),
    )
    return references.importer.record(draft)[1]


def _other(references: Imported, node: Node) -> Outcome:
    if reason := _SKIPPED.get(str(node.element.tag)):
        return references.skip(reason)
    if error := node.get("error"):
        raise Invalid(f"It is an error reply: {error}.")
    raise Invalid("polycat does not serve this kind of AppDB record.")


_LOADERS: dict[str, Loader] = {
    qualified(APPLICATION): applications.load,
    qualified("application:relatedapp"): _related,
    qualified("application:ratingreport"): reports.load_rating_report,
    qualified("history:history"): reports.load_change,
    qualified("person:person"): _person,
    qualified("vo:vo"): _community,
    qualified("appdb:site"): sites.load_site,
    qualified(services.PROVIDER): sites.load_provider,
    qualified("dissemination:dissemination"): _announcement,
    qualified("discipline:subdiscipline"): functools.partial(_term, Vocabulary.DISCIPLINE),
    **{qualified(shape.element): functools.partial(_term, each) for each, shape in SHAPES.items()},
}
