"""How a dialect, or the web pages, declare their routes and conventions."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import unquote

from polycat.core.model.entry import Entry
from polycat.core.rights import Actor
from polycat.core.text import clean
from polycat.core.transfer.importing import Importer
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import NoRoute, Refusal
from polycat.dialects.wire.reply import Reply
from polycat.dialects.wire.site import Site
from polycat.dialects.wire.transfer.documents import Document, Piece

Handler = Callable[[Call], Reply]
Authenticator = Callable[[Call], Actor]

PARAMETER = re.compile(r"\{(\w+)(?::(path|digits))?\}")
_SPANS = {None: "[^/]+", "path": ".+", "digits": "[0-9]+"}


@dataclass(frozen=True)
class Route:
    """A path below the mount, such as `/items/{item}`, `/{vendor}.atom` or `/files/{rest:path}`.

    A handler's docstring is its summary in the OpenAPI document. GET handlers may run twice, so
    they must change nothing. HEAD and OPTIONS are answered for a route that leaves them out.
    """

    path: str
    handlers: Mapping[str, Handler]
    query: tuple[str, ...] = ()  # its arguments' names, for the OpenAPI document
    authenticate: Authenticator | None = None  # in place of the API's
    uploads: bool = False  # a multipart body may be as large as the upload limit
    admit: Callable[[Call], object] | None = None  # may refuse a write before its body is read

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        literal = re.sub(r"[.+()]", r"\\\g<0>", self.path)
        return re.compile(PARAMETER.sub(lambda m: f"(?P<{m[1]}>{_SPANS[m[2]]})", literal))

    @cached_property
    def methods(self) -> list[str]:
        head = ["HEAD"] if "GET" in self.handlers else []
        return list(dict.fromkeys([*self.handlers, *head, "OPTIONS"]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Api:
    name: str
    routes: Sequence[Route]  # the first that fits wins, but one without parameters goes first
    authenticate: Authenticator
    refuse: Callable[[Call, Refusal], Reply]
    mounts: tuple[str, ...] = ()  # first segments that are cut off before routing, as `gcat`
    claims: tuple[str, ...] = ()  # first segments that stay in the routes' paths, as `apps`
    strict_slashes: bool = False  # else final and doubled slashes are ignored
    headers: Mapping[str, str] = field(default_factory=dict)  # on every reply
    preflight: Mapping[str, str] = field(default_factory=dict)  # on replies to OPTIONS
    strict_accept: bool = False  # 406 rather than the native form when nothing fits
    bare: bool = False  # its GET handlers run without credentials, rate limit or snapshot
    repeatable: bool = False  # its GETs depend on the request and on what they read alone
    to_json: Callable[[bytes], bytes] | None = None  # its own JSON form of its XML
    finish: Callable[[Call, Reply], Reply] | None = None  # a last word on every reply
    lifespan: Callable[[Site], AbstractAsyncContextManager[None]] | None = None

    def match(self, path: str) -> tuple[Route, dict[str, str]]:
        """The route for a path that is still percent-encoded, and its decoded parameters."""
        if not self.strict_slashes and (path.endswith("/") or "//" in path):
            path = re.sub("/+", "/", path).rstrip("/")
        if route := self._plain.get(path):
            return route, {}
        for route in self._patterned:
            if found := route.pattern.fullmatch(path):
                return route, _decoded(found.groupdict()) if "%" in path else found.groupdict()
        raise NoRoute("There is nothing at this URL.")

    @cached_property
    def _plain(self) -> dict[str, Route]:
        return {route.path: route for route in self.routes if "{" not in route.path}

    @cached_property
    def _patterned(self) -> list[Route]:
        return [route for route in self.routes if "{" in route.path]


@dataclass(frozen=True, kw_only=True, eq=False)
class Dialect(Api):
    repeatable: bool = True
    title: str
    credential: str  # how curl sends `$TOKEN`: `-H "gcube-token: $TOKEN"`
    needs_token: bool = False  # even to read public entries
    example: str  # the path and query of a first list to try
    locate: Callable[[Entry], str]  # the path and query at which it shows an entry
    read: Callable[[Document], Iterable[Piece] | None]  # None: not one of its documents
    demo: Callable[[Importer], None]  # adds its invented entries


def _decoded(parameters: dict[str, str]) -> dict[str, str]:
    return {name: clean(unquote(value)) for name, value in parameters.items()}
