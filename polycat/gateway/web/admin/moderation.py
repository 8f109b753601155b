"""The entries that a flag hides. An entry's own page sets and lifts the flags."""

from polycat.core.caller import ANY_STATE
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.record import Flag
from polycat.core.search.filters import equals
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import labels
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_HIDDEN = {
    flag.value: Query(Entry, equals("flag", flag.value), NEWEST_FIRST, admit=ANY_STATE)
    for flag in (Flag.MODERATED, Flag.DELETED, Flag.DRAFT, Flag.DISABLED)
}


def moderation_page(visit: Visit) -> Reply:
    caller, asked = visit.caller, visit.call.query.get("state", "")
    state = asked if asked in _HIDDEN else Flag.MODERATED.value
    page = visit.search(_HIDDEN[state])
    return visit.show(
        "admin/moderation.html",
        state=state,
        counts={name: caller.count(query) for name, query in _HIDDEN.items()},
        page=page,
        rows=[(entry, labels.author(caller, entry)) for entry in caller.records(page)],
    )


VIEWS = [View("/admin/moderation", moderation_page, role=Role.ADMIN)]
