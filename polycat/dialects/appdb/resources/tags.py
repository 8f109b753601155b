"""An application's tags, and all tags by their use."""

from polycat.core import entries
from polycat.core.model.entry import Entry
from polycat.core.search.query import Query
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.parse.nodes import sent
from polycat.dialects.appdb.render.applications import tag
from polycat.dialects.appdb.routing import PAGING, Resource
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import leaf

_TAG = "application:tag"


def list_all_tags(call: Call) -> Content:
    """List the tags in use, the most used first."""
    counts = call.caller.facet(Query(Entry), "tag")
    return envelope.listed(call, counts, lambda used: leaf(_TAG, str(used[0]), {"count": used[1]}))


def list_tags(call: Call) -> Content:
    """List an application's tags."""
    return envelope.listed(call, lookups.application(call).tags, tag)


def get_tag(call: Call) -> Content:
    """Read a tag."""
    entry = lookups.application(call)
    return envelope.single(tag(lookups.part(entry.tags, call.params["tag"], "tag")), entry)


def add_tag(call: Call) -> Content:
    """Apply the tag in the body, as far as the application's tag policy allows."""
    text = sent(call, _TAG).text.strip()
    return envelope.single(tag(entries.add_tag(call.caller, lookups.application(call), text)))


def remove_tag(call: Call) -> Content:
    """Remove a tag, and show it as it was."""
    entry = lookups.application(call)
    gone = lookups.part(entry.tags, call.params["tag"], "tag")
    entries.remove_tag(call.caller, entry, gone)
    return envelope.single(tag(gone))


RESOURCES = [
    Resource("/applications/tags", "tag", {"GET": list_all_tags}, PAGING),
    Resource("/applications/{id}/tags", "tag", {"GET": list_tags, "PUT": add_tag}, PAGING),
    Resource("/applications/{id}/tags/{tag}", "tag", {"GET": get_tag, "DELETE": remove_tag}),
]
