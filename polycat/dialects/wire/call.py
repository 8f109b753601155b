"""One request, as a handler sees it."""

import base64
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from typing import NamedTuple

from python_multipart.multipart import parse_options_header
from starlette.types import Scope

from polycat.core.caller import Caller
from polycat.core.errors import BadCredentials, Invalid
from polycat.core.identity import accounts, tokens
from polycat.core.rights import ANONYMOUS, Actor
from polycat.core.storage.cache import Footprint
from polycat.core.storage.files import Staged
from polycat.core.text import clean
from polycat.dialects.wire.arguments import Arguments, url_decoded
from polycat.dialects.wire.formats.encoding import decode
from polycat.dialects.wire.formats.jsondata import Fields, parse_boolean, parse_json
from polycat.dialects.wire.formats.xmldata import Element, parse_xml
from polycat.dialects.wire.site import Site

_ETAG = re.compile(r'"([0-9]{1,18})-([0-9]{1,18})-')


class Upload(NamedTuple):
    filename: str
    file: Staged  # discarded when the call ends


class Call:
    """The body has been read by the time a handler runs."""

    api = ""  # its name
    route = ""  # its path as declared; empty if none fits
    request_id = ""
    actor = ANONYMOUS
    query = Arguments()
    body = b""  # empty if it was multipart
    throttle_checked = False
    footprint: Footprint | None = None  # of a read that has been answered

    def __init__(self, site: Site, scope: Scope, headers: dict[str, str]) -> None:
        self.site = site
        self.limits = site.catalog.limits
        self.scope = scope
        self.method: str = scope["method"]
        self.headers = headers  # names in lower case
        self.base = ""  # the server's public URL, without a final slash
        self.root = ""  # the API's: `base` and the mount that was used
        self.path = ""  # below `root`, still percent-encoded
        self.params: dict[str, str] = {}  # from the path, decoded
        self.uploads: dict[str, Upload] = {}
        self._caller: Caller | None = None
        self._transaction: AbstractContextManager[Caller] | None = None

    # The catalog

    @property
    def caller(self) -> Caller:
        """In a GET, a snapshot. Otherwise the write, from first use to the handler's end.

        All other writers wait for it, so parse, hash and talk to other hosts before using it.
        """
        if self._caller is None:
            transaction = self.site.catalog.writing(self.actor)
            self._caller, self._transaction = transaction.__enter__(), transaction
            condition = self.headers.get("if-match", "*").strip()
            if condition != "*":
                tags = _ETAG.findall(condition)
                self._caller.expected = frozenset((int(n), int(revision)) for n, revision in tags)
        return self._caller

    @contextmanager
    def reading(self) -> Iterator[Caller]:
        """A look at the catalog before a write begins. Inside, `caller` is this snapshot."""
        if self._caller is not None:
            yield self._caller
            return
        with self.site.catalog.reading(self.actor) as caller:
            self._caller = caller
            try:
                yield caller
            finally:
                self._caller = None

    def use(self, caller: Caller | None) -> None:
        self._caller = caller

    def end_write(self, error: BaseException | None = None) -> None:
        """Commit, or after an error roll back."""
        transaction, self._transaction, self._caller = self._transaction, None, None
        if transaction is not None:
            transaction.__exit__(type(error) if error else None, error, None)

    # Credentials

    @property
    def peer(self) -> str:
        client = self.scope.get("client")
        return client[0] if client else ""

    def authorization(self, scheme: str) -> str | None:
        """What follows `Bearer` or `Basic`; None if the header is absent or of another scheme."""
        name, _, value = self.headers.get("authorization", "").strip().partition(" ")
        return value.strip() if name.lower() == scheme else None

    def basic(self) -> tuple[str, str] | None:
        if (encoded := self.authorization("basic")) is None:
            return None
        try:
            name, _, password = decode(base64.b64decode(encoded)).partition(":")
        except (ValueError, Invalid):
            raise BadCredentials("The Basic credentials cannot be decoded.") from None
        return name, password

    def token_actor(self, secret: str) -> Actor:
        if self._caller is not None:  # the usual case, and much the quicker
            return tokens.verify(self._caller, secret, self.peer)[1]
        with self.reading() as caller:
            return tokens.verify(caller, secret, self.peer)[1]

    def password_actor(self, name: str, password: str) -> Actor:
        """Every password check goes through here, so that wrong ones are counted."""
        throttle = self.site.throttle
        if throttle:
            throttle.check_password(self, name)
        try:
            with self.reading() as caller:
                return accounts.sign_in(caller, name, password)
        except BadCredentials:
            if throttle:
                throttle.note_wrong_password(self, name)
            raise

    # Arguments

    def read_query(self) -> None:
        if raw := self.scope["query_string"]:
            pairs = url_decoded(raw)
            if b"%" in raw or not raw.isascii():
                pairs = [(clean(key), clean(value)) for key, value in pairs]
            self.query = Arguments(pairs)

    def flag(self, name: str, default: bool = False) -> bool:
        """A query argument that is `true` or `false` in any case; anything else is the default."""
        value = parse_boolean(self.query.get(name))
        return default if value is None else value

    def count(self, name: str) -> int | None:
        """A query argument made of digits; None if it is absent or anything else."""
        value = self.query.get(name, "").strip()
        if not (value.isascii() and value.isdigit()):
            return None
        return int(value) if len(value) < 16 else 10**15

    # The body

    @cached_property
    def content_type(self) -> tuple[str, dict[bytes, bytes]]:
        """The media type in lower case, and its parameters."""
        media_type, parameters = parse_options_header(self.headers.get("content-type", ""))
        return media_type.decode("latin-1").lower(), parameters

    @cached_property
    def form(self) -> Arguments:
        """The fields of a multipart body, or else the body read as URL-encoded."""
        return Arguments(url_decoded(self.body))

    def text(self) -> str:
        return decode(self.body, self.content_type[1].get(b"charset", b"").decode("latin-1"))

    def json(self, text: str | None = None) -> Fields:
        """The body, or this text, which must be a JSON object."""
        value = parse_json(self.text() if text is None else text, self.limits.nesting)
        if not isinstance(value, dict):
            raise Invalid("The body must be a JSON object.")
        return Fields(value)

    def xml(self, text: str | None = None) -> Element:
        return parse_xml(self.text() if text is None else text, self.limits.nesting)
