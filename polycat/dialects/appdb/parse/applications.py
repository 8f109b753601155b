"""An `application:application` element, applied to an entry.

Updates are partial: an absent property stays, and so does one that is sent as it was shown.
"""

import re
import unicodedata

from polycat.core.errors import Conflict, Invalid
from polycat.core.model.entry import Entry, Origin, Tag, TagPolicy, title_key
from polycat.core.model.science import OTHER_MIDDLEWARE, Middleware, Nature, Science
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research import science
from polycat.core.text import lower
from polycat.dialects.appdb import links
from polycat.dialects.appdb.parse import publications
from polycat.dialects.appdb.parse.nodes import Node
from polycat.dialects.appdb.parse.references import Known, References, distinct

BLANK = Entry(origin=Origin.SOFTWARE, tag_policy=TagPolicy.ANYONE)

_NAME = re.compile(r"[\w *.+,&!#@=^(){}\[\]-]{3,50}")
_REQUIRED = (
    "application:name",
    "application:category",
    "discipline:discipline",
    "application:status",
)
_NATURES = {nature.value: nature for nature in Nature}
_POLICIES = {policy.value: policy for policy in TagPolicy}


def created(node: Node, references: Known) -> Entry:
    entry = updated(BLANK, node, references)
    part = science.of(entry)
    if not entry.title:
        raise Invalid("An application needs an application:name.")
    if not part.categories:
        raise Invalid("An application needs an application:category with a known id.")
    if not part.disciplines:
        raise Invalid("An application needs a discipline:discipline with a known id.")
    return entry


def updated(before: Entry, node: Node, references: Known) -> Entry:
    """As `applied`, under the rules that bind AppDB's own writes."""
    for name in _REQUIRED:
        if node.is_nil(name):
            raise Invalid(f"{name} cannot be nil: every application has one.")
    entry = applied(before, node, references)
    if entry.title != before.title:
        if not _is_name(entry.title):
            raise Invalid(
                "application:name must be 3 to 50 letters, digits, spaces or *.+,&!#@=_^(){}[]-"
            )
        renamed = title_key(entry.title) != title_key(before.title)
        if renamed and science.title_is_taken(references.caller, entry.title):
            raise Conflict(f"The name '{entry.title}' is too like another application's.")
    return entry


def applied(before: Entry, node: Node, references: References) -> Entry:
    policy = node.number("tagPolicy")
    entry = before.but(
        tag_policy=before.tag_policy
        if policy is None
        else _POLICIES.get(policy, before.tag_policy),
        **_texts(before, node, references),
        **_people(before, node, references),
    )
    if "application:tag" in node:
        entry = entry.but(tags=_tags(before, node, references))
    entry = science.changed(entry, _science(before, node, references))
    if "application:url" in node:
        tidy = references.tidy
        sent = [
            links.Link(url.id or 0, tidy(url.get("type")), tidy(url.get("title")), tidy(url.text))
            for url in node.each("application:url")
        ]
        entry = links.applied(entry, sent, keep_numbers=references.importing)
    return entry


def _texts(entry: Entry, node: Node, references: References) -> dict[str, object]:
    changes: dict[str, object] = {}
    for name, field, shown in (
        ("application:name", "title", entry.title or entry.name),
        ("application:description", "summary", science.summary(entry)),
        ("application:abstract", "description", entry.description),
        ("application:logo", "icon", entry.icon),
    ):
        text = node.text_of(name)
        if text is not None and text not in (shown, shown.strip()):
            changes[field] = references.tidy(text) if field in ("title", "icon") else text
    return changes


def _people(entry: Entry, node: Node, references: References) -> dict[str, object]:
    changes: dict[str, object] = {}
    if (owner := node.first("application:owner")) and (number := references.person(owner)):
        changes["owner"] = number
    if "application:contact" in node:
        contacts = distinct(map(references.person, node.each("application:contact")))
        if contacts != references.shown_people(entry.contacts):
            changes["contacts"] = contacts
    return changes


def _tags(entry: Entry, node: Node, references: References) -> tuple[Tag, ...]:
    """Tags that it has stay as they are, even those that differ in case or white space alone."""
    sent = [tag.text for tag in node.each("application:tag")]
    if [text.strip() for text in sent] == [text.strip() for text in entry.tag_texts]:
        return entry.tags
    had = {tag.text.strip(): tag for tag in entry.tags} | {tag.text: tag for tag in entry.tags}
    seen = {lower(text) for text in sent if text in had}
    tags = []
    for written in sent:
        text = references.tidy(written)
        if known := had.get(written) or had.get(text):
            tags.append(known)
        elif text and (references.importing or lower(text) not in seen):
            tags.append(Tag(text))
        seen.add(lower(text))
    return distinct(tags)


def _science(entry: Entry, node: Node, references: References) -> Science:
    part, nature = science.of(entry), node.number("metatype")
    status = references.term(Vocabulary.STATUS, node.first("application:status"))
    part = part.but(
        nature=part.nature if nature is None else _NATURES.get(nature, part.nature),
        is_tool=node.flag("tool", part.is_tool),
        status=status or part.status,
        **_categories(entry, node, references),
        **_disciplines(entry, node, references),
    )
    if "vo:vo" in node:
        part = part.but(communities=distinct(map(references.community, node.each("vo:vo"))))
    if "regional:country" in node:
        own = (
            country for country in node.each("regional:country") if not country.flag("inherited")
        )
        part = part.but(countries=references.terms(Vocabulary.COUNTRY, own))
    if "middleware:middleware" in node:
        found = (_middleware(each, references) for each in node.each("middleware:middleware"))
        part = part.but(middlewares=distinct(found))
    if "publication:publication" in node:
        part = publications.replaced(part, node.each("publication:publication"), references)
    return part


def _categories(entry: Entry, node: Node, references: References) -> dict[str, object]:
    part, nodes = science.of(entry), node.each("application:category")
    sent = references.terms(Vocabulary.CATEGORY, nodes)
    if not sent:
        return {}
    primary = next((n.id for n in nodes if n.id in sent and n.flag("primary")), sent[0])
    if _is_stored(entry) and (sent, primary) == (part.shown_categories, part.primary_category):
        return {}
    categories = references.with_ancestors(Vocabulary.CATEGORY, sent)
    return {"categories": categories, "primary_category": primary}


def _disciplines(entry: Entry, node: Node, references: References) -> dict[str, object]:
    part = science.of(entry)
    nodes = node.each("discipline:discipline") + node.each("discipline:subdiscipline")
    sent = references.terms(Vocabulary.DISCIPLINE, nodes)
    if not sent or (_is_stored(entry) and sent == part.shown_disciplines):
        found = part.disciplines
    else:
        found = references.with_ancestors(Vocabulary.DISCIPLINE, sent)
    if node.is_nil("discipline:subdiscipline") and not references.importing:
        terms = (references.known_term(Vocabulary.DISCIPLINE, each) for each in found)
        found = tuple(term.identifier for term in terms if term and term.parent is None)
    return {"disciplines": found}


def _middleware(node: Node, references: References) -> Middleware | None:
    term = references.term(Vocabulary.MIDDLEWARE, node)
    if term != OTHER_MIDDLEWARE:
        return Middleware(term) if term else None
    other = references.known_term(Vocabulary.MIDDLEWARE, term)
    text = node.text.strip()
    name = node.get("comment").strip() or ("" if other and text == other.name else text)
    return Middleware(term, name, node.get("link").strip())


def _is_name(title: str) -> bool:
    """An accent or vowel sign that is a character of its own counts as a letter."""
    composed = unicodedata.normalize("NFC", title[:200])
    letters = ("a" if unicodedata.category(each).startswith("M") else each for each in composed)
    return _NAME.fullmatch("".join(letters)) is not None


def _is_stored(entry: Entry) -> bool:
    """Only then has it been shown, with its gaps filled."""
    return entry.revision > 0
