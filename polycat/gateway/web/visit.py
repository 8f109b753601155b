"""One request for a page, as its handler sees it."""

import math
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote_from_bytes, urlsplit

from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.search.query import Page, Query, R, Window
from polycat.core.text import clean, without_addresses
from polycat.dialects.wire import urls
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply, redirect
from polycat.gateway.web import cookies, markup
from polycat.gateway.web.counting import UseCounter
from polycat.gateway.web.oidc import Provider

HTML = "text/html; charset=utf-8"
PAGE_SIZE = 20
POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"
)

_LOCAL = re.compile(r"/(?![/\\])[!-~]*")
_NOTICES = {
    "saved": "Your changes are saved.",
    "rated": "Thank you for your rating.",
    "revoked": "The token is revoked.",
    "password": "The password is changed. Other browsers and apps must sign in again.",
    "added": "The account is added.",
    "removed": "The account is removed.",
    "uploaded": "The package is stored, and waits to be published.",
    "published": "The package is published.",
    "withdrawn": "The package is removed.",
}


@dataclass(frozen=True)
class Web:
    """What the pages know of the server that they are part of."""

    dialects: Sequence[Dialect]
    provider: Provider | None
    counter: UseCounter

    def serves(self, name: str) -> bool:
        return any(dialect.name == name for dialect in self.dialects)


class Visit:
    def __init__(self, web: Web, call: Call) -> None:
        self.web = web
        self.call = call
        self.actor = call.actor
        self.problem = ""  # why the form that was just posted is shown again
        self._root = urlsplit(call.base).path
        self._cookies: list[str] = []

    @property
    def caller(self) -> Caller:
        return self.call.caller

    # Links. A path here is one below the server's base.

    def link(self, path: str, **query: object) -> str:
        """Without the host, so that the pages work under every name that the server has."""
        return urls.with_query(self._root + path, {k: v for k, v in query.items() if v})

    @property
    def here(self) -> str:
        query = quote_from_bytes(self.call.scope["query_string"], "%&=+")
        return (self.call.path or "/") + (f"?{query}" if query else "")

    @property
    def destination(self) -> str:
        """Where to go after signing in."""
        return local_path(self.call.query.get("next", ""))

    def varied(self, **changes: object) -> str:
        """A link to this page with some arguments replaced."""
        kept = (pair for pair in self.call.query.multi_items() if pair[0] not in changes)
        return self.link_with([*kept, *changes.items()])

    def link_with(self, query: Iterable[tuple[str, object]], path: str = "") -> str:
        pairs = [(name, value) for name, value in query if value and name != "done"]
        return urls.with_query(self.link(path or self.call.path or "/"), pairs)

    # Forms

    def text(self, name: str) -> str:
        """A posted field, trimmed, with plain line breaks."""
        return as_posted(self.call.form.get(name, ""))

    def number(self, name: str, label: str, most: float, least: float = 0) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not least <= number <= most:
            raise Invalid(f"{label} must be a number from {least:,} to {most:,}.")
        return number

    def whole_number(self, name: str, label: str, most: int, least: int = 0) -> int | None:
        number = self.number(name, label, most, least)
        if number is not None and not number.is_integer():
            raise Invalid(f"{label} must be a whole number.")
        return None if number is None else int(number)

    def record_number(self, name: str) -> int | None:
        return self.whole_number(name, f"The {name}", 2**31)

    def typed(self, name: str, default: object = "") -> object:
        """For a form that is shown again: what was typed into it is not lost."""
        return clean(self.call.form[name]) if self.problem and name in self.call.form else default

    @cached_property
    def form_key(self) -> str:
        """A visitor who is yet to sign in gets a cookie that stands for nobody."""
        if not (secret := cookies.read(self.call, cookies.SESSION)):
            self.set_session(secret := secrets.token_urlsafe())
        return cookies.form_key(secret)

    def set_session(self, secret: str) -> None:
        self._cookies.append(cookies.setting(self.call, cookies.SESSION, secret))

    # Lists

    def search(self, query: Query[R], size: int = PAGE_SIZE) -> Page[R]:
        """The page of results that `?page=` names."""
        return self.caller.search(query, Window(((self.call.count("page") or 1) - 1) * size, size))

    # Replies

    def discreet(self, text: str) -> str:
        return text if self.actor.signed_in else without_addresses(text)

    @property
    def notice(self) -> str:
        return _NOTICES.get(self.call.query.get("done", ""), "")

    def show(self, template: str, /, **context: object) -> Reply:
        body = markup.render(template, visit=self, link=self.link, **context)
        personal = "form_key" in vars(self)
        headers = {"cache-control": "no-store" if personal else "no-cache"}
        return Reply(body, HTML, headers=headers, cookies=self._cookies)

    def go(self, path: str, **query: object) -> Reply:
        reply = redirect(self.link(path, **query), 303)
        reply.cookies = self._cookies
        return reply

    def done(self, notice: str = "saved") -> Reply:
        """Back to the form's own page, which says so."""
        page = self.varied()
        return self.go(f"{page.removeprefix(self._root)}{'&' if '?' in page else '?'}done={notice}")


def as_posted(text: str) -> str:
    return re.sub("\r\n?", "\n", clean(text)).strip()


def local_path(wanted: str) -> str:
    """The path, unless a browser would take it for another site."""
    return wanted if _LOCAL.fullmatch(wanted) else "/"
