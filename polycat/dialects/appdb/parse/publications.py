"""`publication:publication` elements, applied to an entry's publications."""

from polycat.core.errors import Invalid
from polycat.core.model.science import Author, Publication, Science
from polycat.core.model.vocabulary import Vocabulary
from polycat.dialects.appdb.parse.nodes import Node
from polycat.dialects.appdb.parse.references import References
from polycat.dialects.appdb.render.applications import PUBLICATION_TEXTS


def replaced(part: Science, nodes: list[Node], references: References) -> Science:
    """The part with just these publications. One with a known id is updated partially."""
    unclaimed = {publication.number: publication for publication in part.publications}
    found: list[Publication] = []
    taken: set[int] = set()
    for node in nodes:
        wanted = node.id or 0
        number = wanted if references.importing and wanted not in taken else 0
        taken.add(wanted)
        before = unclaimed.pop(wanted, None) or Publication(number=number)
        found.append(applied(before, node, references))
    return part.with_publications(found)


def applied(before: Publication, node: Node, references: References) -> Publication:
    texts = {field: node.text_of(name) for name, field in PUBLICATION_TEXTS.items()}
    kind = references.term(Vocabulary.PUBLICATION_TYPE, node.first("publication:type"))
    publication = before.but(
        type=kind or before.type,
        **{field: text.strip() for field, text in texts.items() if text is not None},
    )
    if not (publication.title or references.importing or (before.number and not before.title)):
        raise Invalid("A publication needs a publication:title.")
    if "publication:author" not in node:
        return publication
    sent = [a for each in node.each("publication:author") if (a := _author(each, references))]
    shown = [a for a in before.authors if a.person is None or references.shown_people([a.person])]
    return publication if sent == shown else publication.but(authors=tuple(sent))


def _author(node: Node, references: References) -> Author | None:
    if person := node.first("person:person"):
        number = references.person(person)
        return Author(person=number, main=node.flag("main")) if number else None
    name = (node.text_of("publication:extAuthor") or "").strip()
    return Author(name=name, main=node.flag("main")) if name else None
