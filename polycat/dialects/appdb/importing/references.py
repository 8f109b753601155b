"""Imported terms, people and VOs. One that is only named inside another never overwrites."""

from polycat.core.caller import ANY_STATE
from polycat.core.errors import Invalid
from polycat.core.identity import people
from polycat.core.model.communities import Community
from polycat.core.model.people import Person
from polycat.core.model.record import Flag
from polycat.core.model.vocabulary import Term, Vocabulary
from polycat.core.research import vocabularies
from polycat.core.text import lower
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.appdb.parse import people as parse
from polycat.dialects.appdb.parse.nodes import Node
from polycat.dialects.appdb.parse.references import References
from polycat.dialects.appdb.render.terms import PROVIDER_TEXTS, SHAPES


class Imported(References):
    importing = True

    def __init__(self, importer: Importer) -> None:
        super().__init__(importer.caller)
        self.importer = importer

    def skip(self, reason: str) -> Outcome:
        self.importer.notes.append(f"Skipped: {reason}")
        return Outcome.UNCHANGED

    def known_term(self, vocabulary: Vocabulary, identifier: int) -> Term | None:
        return vocabularies.known(self.importer, vocabulary, identifier)

    def term(self, vocabulary: Vocabulary, node: Node | None) -> int | None:
        if (known := super().term(vocabulary, node)) or node is None:
            return known
        draft = _term(vocabulary, node)
        return vocabularies.learn(self.importer, draft)[0].identifier if draft else None

    def person(self, node: Node) -> int | None:
        return self.load_person(node, reference=True)[0].number if node.id else None

    def person_by_id(self, identifier: int) -> int:
        """Someone of whom a document gives the id alone. A later one may name them."""
        draft = Person(number=identifier, source=f"person:{identifier}")
        return self.importer.person(draft, reference=True)[0].number

    def community(self, node: Node) -> int | None:
        return self.load_community(node, reference=True)[0].number if node.id else None

    def load_term(self, vocabulary: Vocabulary, node: Node) -> Outcome:
        if (draft := _term(vocabulary, node)) is None:
            raise Invalid("A term needs a numeric id and a name.")
        return vocabularies.learn(self.importer, draft)[1]

    def load_person(self, node: Node, *, reference: bool = False) -> tuple[Person, Outcome]:
        source = f"person:{required_id(node)}"
        known, is_short = self.importer.known(Person, source), "person:lastname" not in node
        if known is not None and (is_short or (reference and known.full_name)):
            return known, Outcome.UNCHANGED
        base = known or Person(number=required_id(node), source=source)
        draft = parse.person(
            base.with_full_name(node.text.strip()) if is_short else base, node, self
        )
        draft = draft.but(
            source=source,
            uuid=node.get("guid").strip(),
            handle=node.get("cname").strip(),
            created=node.time_of("person:registeredOn") or base.created,
            modified=node.time_of("person:lastUpdated") or base.modified,
            flags=base.flags | ({Flag.DELETED} if node.flag("deleted") else set()),
        )
        if known is not None and known.source == source and not known.full_name:
            self._give_keys(known, draft)
        return self.importer.person(draft, dated="person:lastUpdated" in node)

    def _give_keys(self, nameless: Person, draft: Person) -> None:
        """The keys of someone who was known by id alone were made up, so the real ones win."""
        wanted = {"uuid": draft.uuid, "handle": draft.handle}
        free = {
            field: key
            for field, key in wanted.items()
            if key and not self.caller.lookup_by(Person, field, lower(key), ANY_STATE)
        }
        self.importer.record(people.completed(self.caller, nameless.but(**free)))

    def load_community(self, node: Node, *, reference: bool = False) -> tuple[Community, Outcome]:
        source = f"vo:{required_id(node)}"
        known = self.importer.known(Community, source)
        if known is not None and reference and known.name:
            return known, Outcome.UNCHANGED
        base = known or Community(number=required_id(node), source=source)
        return self.importer.record(parse.community(base, node, self))


def required_id(node: Node) -> int:
    if node.id is None:
        raise Invalid(f"The id must be a positive whole number, not '{node.get('id')}'.")
    return node.id


def _term(vocabulary: Vocabulary, node: Node) -> Term | None:
    shape = SHAPES[vocabulary]
    if vocabulary is Vocabulary.PROVIDER:
        texts = {field: node.text_of(name) or "" for name, field in PROVIDER_TEXTS.items()}
    else:
        named = node.text_of("discipline:name") or node.text_of("category:name") or node.get("name")
        name = node.get(shape.name) if shape.name else node.text.strip() or named
        texts = {"name": name, "link": node.get("link")}
    if node.id is None or not texts["name"].strip():
        return None
    return Term(
        vocabulary=vocabulary,
        identifier=node.id,
        name="",
        parent=(node.number(shape.parent) or None) if shape.parent else None,
        code=node.get(shape.code) if shape.code else "",
    ).but(**{field: text.strip() for field, text in texts.items()})
