"""Splits a saved reply into the records that it holds."""

import functools
from collections.abc import Callable, Iterator

from polycat.core.errors import Invalid
from polycat.core.importing import Importer, Outcome
from polycat.core.model.feedback import Announcement
from polycat.core.model.record import UNDATED
from polycat.core.model.vocabulary import Vocabulary
from polycat.dialects.appdb import services
from polycat.dialects.appdb.importing import applications, sites
from polycat.dialects.appdb.importing.references import Imported, required_id
from polycat.dialects.appdb.namespaces import BASE, qualified
from polycat.dialects.appdb.parse.nodes import Node, is_nil
from polycat.dialects.appdb.parse.references import distinct
from polycat.dialects.appdb.render.applications import APPLICATION
from polycat.dialects.appdb.render.terms import SHAPES
from polycat.dialects.wire.documents import Document, Piece
from polycat.dialects.wire.xmldata import Element

Loader = Callable[[Imported, Node], Outcome]


def read(document: Document) -> Iterator[Piece] | None:
    root = document.xml
    if root is None or not str(root.tag).startswith("{" + BASE):
        return None
    if root.tag != qualified("appdb:appdb") or root.get("error"):
        return iter([_piece(root)])
    return (_piece(element) for element in root if not is_nil(element))


def _piece(element: Element) -> Piece:
    loader = _LOADERS.get(str(element.tag), _refuse)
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


def _refuse(_: Imported, node: Node) -> Outcome:
    if error := node.get("error"):
        raise Invalid(f"It is an error reply: {error}.")
    raise Invalid(
        "It is not a record of its own. Tags and publications come with their application:"
        " import applications?listmode=details."
    )


_LOADERS: dict[str, Loader] = {
    qualified(APPLICATION): applications.load,
    qualified("application:relatedapp"): _related,
    qualified("person:person"): _person,
    qualified("vo:vo"): _community,
    qualified("appdb:site"): sites.load_site,
    qualified(services.PROVIDER): sites.load_provider,
    qualified("dissemination:dissemination"): _announcement,
    qualified("discipline:subdiscipline"): functools.partial(_term, Vocabulary.DISCIPLINE),
    **{qualified(shape.element): functools.partial(_term, each) for each, shape in SHAPES.items()},
}
