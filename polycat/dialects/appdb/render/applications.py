"""Entries as applications, with their publications and tags."""

from polycat.core.model.communities import Community
from polycat.core.model.entry import Entry, Tag
from polycat.core.model.people import Person
from polycat.core.model.record import Flag
from polycat.core.model.science import Author, Middleware, Publication, Science
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research import science
from polycat.dialects.appdb import links
from polycat.dialects.appdb.render.people import PERSON, community, people
from polycat.dialects.appdb.render.terms import terms
from polycat.dialects.appdb.render.view import Mode, View
from polycat.dialects.wire import urls
from polycat.dialects.wire.formats.times import zoneless
from polycat.dialects.wire.formats.xmldata import Attributes, branch, leaf

APPLICATION = "application:application"
PUBLICATION = "publication:publication"
PUBLICATION_TEXTS = {
    "publication:title": "title",
    "publication:url": "url",
    "publication:conference": "conference",
    "publication:proceedings": "proceedings",
    "publication:isbn": "isbn",
    "publication:startPage": "first_page",
    "publication:endPage": "last_page",
    "publication:volume": "volume",
    "publication:publisher": "publisher",
    "publication:journal": "journal",
    "publication:year": "year",
}
_OPENING = f"<{APPLICATION}".encode()


def name(entry: Entry) -> str:
    return entry.title or entry.name


def application(view: View, entry: Entry, mode: Mode) -> str:
    part, full = science.of(entry), mode is Mode.ENTRY
    logo = leaf("application:logo", entry.icon) if entry.icon else ""
    title = leaf("application:name", name(entry))
    if mode is Mode.SHORT:
        primary = terms(view, Vocabulary.CATEGORY, [part.primary_category], primary=True)
        return branch(APPLICATION, _attributes(entry, full), title, primary, logo)
    return branch(
        APPLICATION,
        _attributes(entry, full),
        title,
        leaf("application:description", science.summary(entry)),
        leaf("application:abstract", entry.description),
        leaf("application:addedOn", zoneless(entry.created)),
        leaf("application:lastUpdated", zoneless(entry.modified)),
        people(view, "application:owner", [entry.owner]) if full else "",
        people(view, "application:addedby", [entry.added_by]) if full else "",
        *(
            terms(view, Vocabulary.CATEGORY, [each], primary=each == part.primary_category)
            for each in part.shown_categories
        ),
        terms(view, Vocabulary.DISCIPLINE, part.shown_disciplines),
        terms(view, Vocabulary.STATUS, [part.status]),
        _relations(view, entry) if full else "",
        *(_link(link, part) for link in links.shown(entry, view.base)),
        *(publication(view, each) for each in part.publications if full),
        *(_middleware(view, each) for each in part.middlewares if full),
        leaf("application:permalink", urls.entry_page(view.base, entry)),
        logo,
        _moderation(view, entry),
        *(tag(each, with_id=False) for each in entry.tags if full),
    )


def with_bookmark(markup: bytes, marked: bool) -> bytes:
    """The one attribute that differs between signed-in callers, added to their shared bytes."""
    attribute = b' bookmarked="true"' if marked else b' bookmarked="false"'
    return _OPENING + attribute + markup[len(_OPENING) :]


def _attributes(entry: Entry, full: bool) -> Attributes:
    part, mean = science.of(entry), entry.score.mean
    return {
        "id": entry.number,
        "cname": entry.handle,
        "metatype": part.nature.value,
        "guid": entry.uuid,
        "tool": part.is_tool,
        "ratingCount": entry.score.count,
        "rating": None if mean is None else f"{mean:g}",
        "hitcount": part.visits,
        **{figure.key: figure.value for figure in part.figures},
        "tagPolicy": entry.tag_policy.value if full else None,
        "moderated": Flag.MODERATED in entry.flags,
        "deleted": Flag.DELETED in entry.flags,
    }


def _relations(view: View, entry: Entry) -> str:
    part, lookup_each = science.of(entry), view.caller.lookup_each
    theirs = dict.fromkeys(contact.country for contact in lookup_each(Person, entry.contacts))
    inherited = (country for country in theirs if country not in part.countries)
    return "".join(
        (
            *(community(view, each) for each in lookup_each(Community, part.communities)),
            terms(view, Vocabulary.COUNTRY, part.countries),
            terms(view, Vocabulary.COUNTRY, inherited, inherited=True),
            people(view, "application:contact", entry.contacts),
        )
    )


def _link(link: links.Link, part: Science) -> str:
    priority = dict(part.link_priorities).get(link.number)
    attributes: Attributes = {"id": link.number, "type": link.type, "title": link.title or None}
    return leaf("application:url", link.url, {**attributes, "ord": priority})


def _middleware(view: View, middleware: Middleware) -> str:
    own = {"comment": middleware.name, "link": middleware.link}
    given = {key: text for key, text in own.items() if text}
    return terms(view, Vocabulary.MIDDLEWARE, [middleware.term], **given)


def _moderation(view: View, entry: Entry) -> str:
    """Only admins can read an entry that has one."""
    if (moderation := entry.moderation) is None or Flag.MODERATED not in entry.flags:
        return ""
    return (
        (leaf("application:moderatedOn", zoneless(moderation.at)) if moderation.at else "")
        + leaf("application:moderationReason", moderation.reason)
        + people(view, "application:moderator", [moderation.by])
    )


def tag(shown: Tag, *, with_id: bool = True) -> str:
    number = shown.number if with_id else None
    attributes: Attributes = {"id": number, "system": False, "ownerid": shown.added_by}
    return leaf("application:tag", shown.text, attributes)


def publication(view: View, shown: Publication, mode: Mode = Mode.LIST) -> str:
    if mode is Mode.SHORT:
        return leaf(PUBLICATION, shown.title, {"id": shown.number})
    return branch(
        PUBLICATION,
        {"id": shown.number},
        *(leaf(element, getattr(shown, field)) for element, field in PUBLICATION_TEXTS.items()),
        terms(view, Vocabulary.PUBLICATION_TYPE, [shown.type]),
        *(_author(view, author) for author in shown.authors),
    )


def _author(view: View, author: Author) -> str:
    if author.person is None:
        kind, who = "external", leaf("publication:extAuthor", author.name)
    else:
        kind, who = "internal", people(view, PERSON, [author.person])
    return branch("publication:author", {"main": author.main, "type": kind}, who) if who else ""
