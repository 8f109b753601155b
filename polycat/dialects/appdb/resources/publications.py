"""An application's publications."""

from polycat.core import entries
from polycat.core.model.entry import Entry
from polycat.core.model.science import Publication
from polycat.core.research import science
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.parse.nodes import sent
from polycat.dialects.appdb.parse.publications import applied
from polycat.dialects.appdb.parse.references import Known
from polycat.dialects.appdb.render.applications import PUBLICATION, publication
from polycat.dialects.appdb.render.view import View, list_mode
from polycat.dialects.appdb.routing import PAGING, Resource
from polycat.dialects.wire.call import Call


def list_publications(call: Call) -> Content:
    """List an application's publications."""
    view, mode = View(call), list_mode(call)
    found = science.publications(lookups.application(call))
    return envelope.listed(call, found, lambda each: publication(view, each, mode))


def get_publication(call: Call) -> Content:
    """Read a publication."""
    entry = lookups.application(call)
    return _shown(call, entry, _named(entry, call.params["publication"]))


def add_publication(call: Call) -> Content:
    """Add the publication in the body to an application."""
    draft = applied(Publication(), sent(call, PUBLICATION), Known(call.caller))
    entry = lookups.application(call)
    entry = _saved(call, entry, [*science.publications(entry), draft])
    return _shown(call, entry, science.publications(entry)[-1])


def update_publication(call: Call) -> Content:
    """Change the properties that `data` holds, of the publication that it names."""
    node = sent(call, PUBLICATION)
    entry = lookups.application(call)
    before = _named(entry, node.target())
    after = applied(before, node, Known(call.caller))
    changed = [after if each is before else each for each in science.publications(entry)]
    return _shown(call, _saved(call, entry, changed), after)


def remove_publication(call: Call) -> Content:
    """Remove a publication, and show it as it was."""
    entry = lookups.application(call)
    gone = _named(entry, call.params["publication"])
    left = [each for each in science.publications(entry) if each is not gone]
    return _shown(call, _saved(call, entry, left), gone)


def _named(entry: Entry, key: str) -> Publication:
    return lookups.part(science.publications(entry), key, "publication")


def _saved(call: Call, entry: Entry, publications: list[Publication]) -> Entry:
    part = science.of(entry).with_publications(publications)
    return entries.update(call.caller, science.changed(entry, part))


def _shown(call: Call, entry: Entry, shown: Publication) -> Content:
    return envelope.single(publication(View(call), shown), entry)


RESOURCES = [
    Resource(
        "/applications/{id}/publications",
        "publication",
        {"GET": list_publications, "POST": update_publication, "PUT": add_publication},
        (*PAGING, "listmode"),
    ),
    Resource(
        "/applications/{id}/publications/{publication}",
        "publication",
        {"GET": get_publication, "DELETE": remove_publication},
    ),
]
