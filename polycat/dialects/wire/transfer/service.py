"""Asking a live service for its records: patiently, and with the token for that host alone."""

import email.utils
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import httpx

from polycat.core.catalog import Catalog, Reading
from polycat.core.errors import CatalogError, Invalid, TooLarge
from polycat.core.limits import MB
from polycat.core.model.record import now
from polycat.core.rights import OPERATOR
from polycat.core.storage.files import Staged
from polycat.dialects.wire.formats.encoding import decode
from polycat.dialects.wire.formats.jsondata import parse_json
from polycat.dialects.wire.formats.xmldata import Element, parse_xml

T = TypeVar("T")

_PAUSES = (0.5, 1, 2, 4, 8)  # seconds before each further try
_LONGEST_PAUSE = 3600
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_TIMEOUT = httpx.Timeout(120, connect=15)
_MOST_REDIRECTS = 10
_LARGEST_REPLY = 256 * MB


class Silent(CatalogError):
    """The service gave no usable answer, however often it was asked."""


class Refused(CatalogError):
    """The service said no."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Credentials:
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    query: Mapping[str, str] = field(default_factory=dict, repr=False)


class Reporter(Protocol):
    """Tells the operator about a URL. A refusal makes the run end as a failure."""

    def note(self, place: str, text: str) -> None: ...
    def refuse(self, place: str, reason: str) -> None: ...


class _Ask(NamedTuple):
    url: str
    accept: str = "*/*"
    signed: bool = True
    follows: bool = True  # redirects


class _Passing(Exception):
    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class Service:
    """No URL that it takes or names in a message holds the token."""

    def __init__(
        self,
        root: str,
        credentials: Credentials | None,
        catalog: Catalog,
        report: Reporter,
    ) -> None:
        self.root = root.rstrip("/")
        self.limits = catalog.limits
        self.progress: tuple[int, int | None] = (0, None)  # within the list that is being read
        self.report = report
        self._credentials = credentials
        self._catalog, self._downloads = catalog, ExitStack()
        self._home = _checked(self.root)
        self._client = httpx.Client(timeout=_TIMEOUT, headers={"User-Agent": "polycat"})

    @property
    def has_token(self) -> bool:
        return self._credentials is not None

    def close(self) -> None:
        self._client.close()
        self.discard_downloads()

    def discard_downloads(self) -> None:
        self._downloads.close()

    def reading(self) -> Reading:
        """The catalog that is being filled, to see what need not be fetched."""
        return self._catalog.reading(OPERATOR)

    def url(self, path: str, **query: str | int) -> str:
        return str(httpx.URL(f"{self.root}/{path}", params=query or None))

    def json(self, url: str) -> Any:
        def parse(response: httpx.Response) -> Any:
            return parse_json(self._text(response), self.limits.nesting, cleaning=True)

        return self._parsed(_Ask(url, "application/json"), parse)

    def xml(self, url: str, *, signed: bool = True) -> Element:
        def parse(response: httpx.Response) -> Element:
            return parse_xml(self._text(response), self.limits.nesting)

        return self._parsed(_Ask(url, signed=signed), parse)

    def content(self, url: str) -> bytes:
        largest = self.limits.zip_member_bytes
        return self._patiently(_Ask(url), lambda reply: b"".join(_body(reply, largest)))

    def download(self, url: str) -> Staged:
        """A file that lasts until `discard_downloads`."""

        def stage(response: httpx.Response) -> Staged:
            chunks = _body(response, self.limits.upload_bytes)
            return self._downloads.enter_context(self._catalog.files.staged(chunks))

        return self._patiently(_Ask(url), stage)

    def is_open(self, url: str) -> bool:
        """Whether an anonymous caller can read it."""

        def is_data(response: httpx.Response) -> bool:  # and not a page that asks to sign in
            return "html" not in response.headers.get("content-type", "")

        try:
            return not self.has_token or self._patiently(_Ask(url, signed=False), is_data)
        except Refused:
            return False

    def redirect(self, url: str) -> str:
        """Where a URL redirects to, which is not asked; empty if it answers itself."""

        def target(response: httpx.Response) -> str:
            return str(response.next_request.url) if response.next_request else ""

        return self._patiently(_Ask(url, follows=False), target)

    def _text(self, response: httpx.Response) -> str:
        return decode(b"".join(_body(response, _LARGEST_REPLY)), response.charset_encoding or "")

    def _parsed(self, ask: _Ask, parse: Callable[[httpx.Response], T]) -> T:
        try:
            return self._patiently(ask, parse)
        except Invalid as error:
            raise not_this_api(ask.url, str(error)) from None

    def _patiently(self, ask: _Ask, take: Callable[[httpx.Response], T]) -> T:
        pauses = iter(_PAUSES)
        while True:
            try:
                return self._once(ask, take)
            except _Passing as failure:
                pause = next(pauses, None)
                if pause is None or failure.retry_after > _LONGEST_PAUSE:
                    raise Silent(f"{ask.url} {failure}. Run the import again later.") from None
                pause = max(pause, failure.retry_after)
                self.report.note(ask.url, f"It {failure}; trying again in {pause:g} s.")
                time.sleep(pause)

    def _once(self, ask: _Ask, take: Callable[[httpx.Response], T]) -> T:
        try:
            response = self._followed(ask)
            try:
                status = f"answers {response.status_code} {response.reason_phrase}".rstrip()
                if response.status_code in _PASSING:
                    raise _Passing(status, _retry_after(response))
                if not response.is_success and response.next_request is None:
                    advice = ": check --token" if response.status_code in (401, 403) else ""
                    raise Refused(f"{ask.url} {status}{advice}.", response.status_code)
                return take(response)
            finally:
                response.close()
        except httpx.TimeoutException:
            raise _Passing("does not answer in time") from None
        except httpx.RequestError as error:
            cause = str(error).rstrip(".") if isinstance(error, httpx.NetworkError) else ""
            raise _Passing(f"cannot be read ({cause or type(error).__name__})") from None

    def _followed(self, ask: _Ask) -> httpx.Response:
        """Redirects are followed here, because httpx would pass on any token but a bearer's."""
        address, secret = _checked(ask.url), self._credentials or Credentials()
        for _ in range(_MOST_REDIRECTS):
            headers = {"Accept": ask.accept}
            for name in secret.query:  # a redirect may repeat it
                address = address.copy_remove_param(name)
            if ask.signed and self._is_home(address):
                headers |= secret.headers
                address = address.copy_merge_params(secret.query) if secret.query else address
            self._client.cookies.clear()  # a session would sign the anonymous requests too
            request = self._client.build_request("GET", address, headers=headers)
            response = self._client.send(request, stream=True)
            if response.next_request is None or not ask.follows:
                return response
            response.close()
            address = _checked(str(response.next_request.url))
        raise Refused(f"{ask.url} redirects without end.")

    def _is_home(self, address: httpx.URL) -> bool:
        home = self._home
        secured = (home.port, address.port, address.scheme) == (None, None, "https")
        same = (address.scheme, address.port) == (home.scheme, home.port)
        return address.host == home.host and (same or secured)


def not_this_api(url: str, cause: str) -> Invalid:
    return Invalid(
        f"{url} gives no reply of this API ({cause.rstrip('.')}): check URL and dialect."
    )


def _checked(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
        address.raw_host.decode().encode("idna")  # as the resolver will, which refuses `a..b`
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    except (httpx.InvalidURL, ValueError):
        pass
    raise Refused(f"'{url.partition('?')[0]}' is not an http or https URL.")


def _body(response: httpx.Response, largest: int) -> Iterator[bytes]:
    size = 0
    for chunk in response.iter_bytes():
        if (size := size + len(chunk)) > largest:
            raise TooLarge(f"The reply is larger than the limit of {largest} bytes.")
        yield chunk


def _retry_after(response: httpx.Response) -> float:
    value = response.headers.get("retry-after", "").strip()
    try:
        if value.isdecimal():
            return float(value)
        return round((email.utils.parsedate_to_datetime(value) - now()).total_seconds() + 0.5)
    except (ValueError, TypeError):
        return 0
