"""A resource: its path, its datatype, and who may use each of its verbs."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from polycat.core.errors import Forbidden
from polycat.dialects.appdb import envelope
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.wire.api import Handler, Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import leaf
from polycat.dialects.wire.reply import Reply

VERSION = "/1.0"
PAGING = ("pagelength", "pageoffset")
LISTING = (*PAGING, "listmode", "orderby", "orderbyOp")
SEARCHING = ("flt", *LISTING)

Verb = Callable[[Call], Content]
Guard = Callable[[Call], bool]


def anyone(_: Call) -> bool:
    return True


def signed_in(call: Call) -> bool:
    return call.actor.signed_in


def admin(call: Call) -> bool:
    return call.actor.is_admin


@dataclass(frozen=True)
class Resource:
    """Guards say who may try a verb at all. Core still checks the right to each record."""

    path: str
    datatype: str
    verbs: Mapping[str, Verb]
    query: tuple[str, ...] = ()
    guard: Guard | None = None  # for every verb; without one, anyone reads and the signed-in write
    guards: Mapping[str, Guard] = field(default_factory=dict)  # for single verbs

    @functools.cached_property
    def route(self) -> Route:
        handlers = {
            name: self._handler(verb, self._guard(name)) for name, verb in self.verbs.items()
        }
        return Route(VERSION + self.path, handlers | {"OPTIONS": self.options}, self.query)

    def _guard(self, name: str) -> Guard:
        return self.guards.get(name) or self.guard or (anyone if name == "GET" else signed_in)

    def _handler(self, verb: Verb, guard: Guard) -> Handler:
        @functools.wraps(verb)
        def handler(call: Call) -> Reply:
            if not guard(call):
                cause = "You may not do this" if signed_in(call) else "This needs valid credentials"
                raise Forbidden(f"{cause}.")
            return envelope.wrapped(call, self.datatype, verb(call))

        return handler

    def options(self, call: Call) -> Reply:
        """List the verbs that are open to the caller."""
        verbs = [name for name in self.verbs if self._guard(name)(call)]
        content = envelope.listed(call, verbs, lambda name: leaf("appdb:option", name))
        reply = envelope.wrapped(call, self.datatype, content)
        reply.headers["allow"] = ", ".join(self.route.methods)
        return reply
