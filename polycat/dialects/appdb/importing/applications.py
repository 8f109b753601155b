"""Imported applications, in any of their three forms."""

import re

from polycat.core.caller import ANY_STATE
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry, Moderation, Score, TagPolicy
from polycat.core.model.record import Extra, Flag
from polycat.core.model.science import Science
from polycat.core.ratings import MOST_STARS
from polycat.core.research import science
from polycat.core.transfer.importing import Outcome
from polycat.dialects.appdb.importing.references import Imported, required_id
from polycat.dialects.appdb.parse import applications as parse
from polycat.dialects.appdb.parse.nodes import Node

_SOURCE = "application:"
_FLAGS = {"moderated": Flag.MODERATED, "deleted": Flag.DELETED}
_RATING = re.compile(r"[0-9](\.[0-9]+)?")
_COUNT = re.compile("[0-9]{1,15}")
# Attributes that the original works out, by the form that a schema allows. They are only shown.
_FIGURES = {
    "popularity": re.compile(r"[0-9]{1,15}(\.[0-9]{1,20})?"),
    **dict.fromkeys(("relcount", "sitecount", "vaprovidercount", "swprovidercount"), _COUNT),
    "validated": re.compile("true|false"),
}
_OWN_PERMALINK = re.compile(r"/entries/([a-z0-9_-]+)\Z")  # another polycat's names the entry


def load(references: Imported, node: Node) -> Outcome:
    known = imported(references, required_id(node), node.get("guid"))
    if known is not None and "application:description" not in node:  # the short form
        return Outcome.UNCHANGED
    entry = stated(references, known or new(node), node)
    if not entry.title:
        raise Invalid("An application needs an application:name.")
    return references.importer.entry(entry, dated="application:lastUpdated" in node)[1]


def stated(references: Imported, base: Entry, node: Node) -> Entry:
    """`base` with all that the element says, even what no write may set."""
    entry = parse.applied(_emptied(base, node), node, references)
    adder = node.first("application:addedby")
    entry = science.changed(entry, _with_figures(science.of(entry), node)).but(
        created=node.time_of("application:addedOn") or base.created,
        modified=node.time_of("application:lastUpdated") or base.modified,
        added_by=(adder and references.person(adder)) or base.added_by,
        flags=frozenset(flag for name, flag in _FLAGS.items() if node.flag(name)),
        moderation=_moderation(references, node),
        score=_score(node),
    )
    return _with_taggers(references, entry, node)


def imported(references: Imported, number: int, guid: str = "") -> Entry | None:
    """By its guid where there is one, as two catalogs may use the same id."""
    by_id = references.importer.known(Entry, f"{_SOURCE}{number}")
    if guid.strip():
        return references.importer.known(Entry, _SOURCE + guid.strip()) or by_id
    holder = references.caller.lookup(Entry, number, ANY_STATE)
    return by_id or (holder if holder and holder.source.startswith(_SOURCE) else None)


def new(node: Node) -> Entry:
    guid = node.get("guid").strip()
    named = _OWN_PERMALINK.search(node.text_of("application:permalink") or "")
    return parse.BLANK.but(
        number=node.id,
        tag_policy=TagPolicy.OWNER,  # until a form that states it opens it
        source=f"{_SOURCE}{guid or node.id}",
        uuid=guid,
        handle=node.get("cname").strip(),
        name=named[1] if named else "",
        title=node.text_of("application:name") or "",
    )


def _emptied(entry: Entry, node: Node) -> Entry:
    """The entry form leaves out its empty collections, where the list form never has them."""
    if not entry.revision or not node.get("tagPolicy"):
        return entry
    collections = {
        "communities": "vo:vo",
        "countries": "regional:country",
        "middlewares": "middleware:middleware",
        "publications": "publication:publication",
    }
    absent = {field: () for field, name in collections.items() if name not in node}
    return science.changed(entry, science.of(entry).but(**absent)).but(
        contacts=entry.contacts if "application:contact" in node else (),
        tags=entry.tags if "application:tag" in node else (),
    )


def _with_figures(part: Science, node: Node) -> Science:
    figures = {figure.key: figure.value for figure in part.figures}
    figures |= {
        key: node.get(key) for key, form in _FIGURES.items() if form.fullmatch(node.get(key))
    }
    priorities = dict(part.link_priorities)
    for url in node.each("application:url"):
        if url.id and (priority := url.number("ord")) is not None:
            priorities[url.id] = priority
    return part.but(
        visits=node.number("hitcount") or part.visits,
        figures=tuple(Extra(key, value) for key, value in figures.items()),
        link_priorities=tuple(priorities.items()),
    )


def _with_taggers(references: Imported, entry: Entry, node: Node) -> Entry:
    owners = {tag.text: tag.number("ownerid") for tag in node.each("application:tag")}
    tags = (
        tag.but(added_by=references.person_by_id(owner)) if (owner := owners.get(tag.text)) else tag
        for tag in entry.tags
    )
    return entry.but(tags=tuple(tags)) if owners else entry


def _moderation(references: Imported, node: Node) -> Moderation | None:
    if not node.flag("moderated"):
        return None
    moderator = node.first("application:moderator")
    return Moderation(
        reason=node.text_of("application:moderationReason") or "",
        by=references.person(moderator) if moderator else None,
        at=node.time_of("application:moderatedOn"),
    )


def _score(node: Node) -> Score:
    if not _RATING.fullmatch(node.get("rating")):
        return Score()
    mean, count = min(float(node.get("rating")), MOST_STARS), node.number("ratingCount") or 0
    return Score(count=count, total=float(mean * count), override=None if count else float(mean))
