"""Links that more than one API makes. `base` is `Call.base`, which has no final slash."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote, urlencode

from polycat.core.model.distribution import UNDEFINED, Distribution, Download
from polycat.core.model.entry import Entry

_CREDENTIALS = frozenset(
    {"accesstoken", "username", "passwd", "apikey"}  # AppDB's
    | {"access_token", "gcube-token", "password", "token"}
)


def segment(text: str) -> str:
    """All but `A-Za-z0-9-._~` percent-encoded."""
    return quote(text, safe="")


def with_query(url: str, query: Mapping[str, object] | Iterable[tuple[str, object]]) -> str:
    """A space is `%20`, never `+`: hosting panels decode only that."""
    pairs = list(query.items() if isinstance(query, Mapping) else query)
    return f"{url}?{urlencode(pairs, quote_via=quote)}" if pairs else url


def without_credentials(query: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """The arguments of a request that a link in its reply may repeat."""
    return [(name, value) for name, value in query if name.lower() not in _CREDENTIALS]


def entry_page(base: str, entry: Entry) -> str:
    return f"{base}/entries/{entry.name}"


def package_selector(packager: str, arch: str, platform: str, os: str) -> dict[str, str]:
    """The query that picks one package among those of a version."""
    targets = {"arch": arch, "platform": platform, "os": os}
    return {"packager": packager} | {key: v for key, v in targets.items() if v != UNDEFINED}


def package_bits(base: str, distribution: Distribution, download: Download) -> str:
    version = f"{download.version}-{download.release}"
    path = (download.format_version, distribution.vendor, distribution.application, version)
    selector = package_selector(download.packager, download.arch, download.platform, download.os)
    return with_query(f"{base}/aps/{'/'.join(map(segment, path))}.aps", selector)
