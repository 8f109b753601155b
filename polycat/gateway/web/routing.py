"""How a page is declared. Its role and the origin of its forms are checked here, for all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from polycat.core.errors import BadCredentials, Conflict, Invalid, Throttled
from polycat.core.model.accounts import Role
from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import Refusal
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import cookies
from polycat.gateway.web.visit import Visit, Web

PageHandler = Callable[[Visit], Reply]


@dataclass(frozen=True)
class View:
    """A page and its forms. Each form posts to its own page, and names its `action`."""

    path: str
    show: PageHandler
    actions: Mapping[str, PageHandler] = field(default_factory=dict)
    role: Role | None = None
    dialect: str = ""  # it exists only where this one is served
    uploads: bool = False
    anonymous: bool = False  # the same for everyone: it ignores the session

    def route(self, web: Web) -> Route:
        handlers = {"GET": lambda call: self.show(self._admitted(web, call))}
        if self.actions:
            handlers["POST"] = lambda call: self._post(self._admitted(web, call))
        return Route(
            self.path,
            handlers,
            authenticate=(lambda _: ANONYMOUS) if self.anonymous else None,
            uploads=self.uploads,
            admit=self._admit_upload if self.uploads else None,
        )

    def _admitted(self, web: Web, call: Call) -> Visit:
        if self.role is not None:
            call.actor.require(self.role)
        return Visit(web, call)

    def _admit_upload(self, call: Call) -> None:
        cookies.authenticate(call).require(self.role or Role.USER)

    def _post(self, visit: Visit) -> Reply:
        call = visit.call
        cookies.require_own_form(call)
        try:
            if (action := self.actions.get(visit.text("action"))) is None:
                raise Invalid("This page has no such form.")
            return action(visit)
        except (Invalid, Conflict, BadCredentials, Throttled) as error:  # the visitor can mend it
            call.end_write(error)
            refusal = Refusal.of(error)
        visit.problem = refusal.message
        with call.reading():
            reply = self.show(visit)
        if reply.status == 200:  # 401 would promise a scheme of HTTP's own
            reply.status = 400 if refusal.status == 401 else refusal.status
            reply.headers.update(refusal.headers)
        return reply
