"""The `history` routes of apps and systems."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from polycat.core import changes
from polycat.core.errors import NotFound
from polycat.core.model.history import Event
from polycat.core.search.query import R
from polycat.core.services.triggers import event_name
from polycat.dialects.agave.arguments import window
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, wrap
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.reply import Reply


@dataclass(frozen=True)
class History(Generic[R]):
    """`History(find, url, "app", "026").routes("/apps/v2/{id}")`"""

    find: Callable[[Call], R]  # the record that the path names, if the caller may read it
    url: Callable[[str, R], str]  # from the base of links
    relation: str  # what the record is called, also in the link back to it
    type_code: str  # the end of its events' ids

    def routes(self, path: str) -> list[Route]:
        return [
            Route(f"{path}/history", {"GET": self.list_events}, LIST_ARGUMENTS),
            Route(f"{path}/history/{{event}}", {"GET": self.get_event}),
        ]

    def list_events(self, call: Call) -> Reply:
        """List what has happened, newest first."""
        record, (offset, limit) = self.find(call), window(call)
        events = changes.history(call.caller, record)[::-1][offset:][:limit]
        return wrap(call, [self._shape(call, record, event) for event in events])

    def get_event(self, call: Call) -> Reply:
        """Get one event of the history."""
        record, wanted = self.find(call), call.params["event"]
        for event in changes.history(call.caller, record):
            if self._id(record, event) == wanted:
                return wrap(call, self._shape(call, record, event))
        raise NotFound(f"This {self.relation} has no event '{wanted}'.")

    def _id(self, record: R, event: Event) -> str:
        moment = int(event.at.timestamp() * 1e6)
        return f"{moment:019d}-{record.number:08x}{event.position:04x}-0001-{self.type_code}"

    def _shape(self, call: Call, record: R, event: Event) -> JsonObject:
        parent, event_id = self.url(call.root, record), self._id(record, event)
        author = username(call.caller, event.person)
        return {
            "id": event_id,
            "status": event_name(type(record), event.action),
            "description": event.note or f"The {self.relation} was {event.action}",
            "created": zulu(event.at),
            "createdBy": author,
            "_links": links(
                self=f"{parent}/history/{event_id}",
                profile=profile_url(call.root, author),
                **{self.relation: parent},
            ),
        }
