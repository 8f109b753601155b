"""The templates, and the filters that make values fit to show."""

import functools
import re
import zlib
from datetime import date
from typing import TYPE_CHECKING
from urllib.parse import quote

from polycat.core.model.entry import Entry, Origin
from polycat.dialects.wire import urls
from polycat.gateway.web import assets

if TYPE_CHECKING:
    from jinja2 import Environment

_WEB_URL = re.compile(r"(?:https?|ftp)://[^\s/?#]+.*", re.IGNORECASE)
_TINTS = 6  # as many as the stylesheet has
KINDS = {
    Origin.SOFTWARE: "Software",
    Origin.DATASET: "Dataset",
    Origin.PACKAGE: "Package",
    Origin.APP: "App",
}


def render(template: str, /, **context: object) -> bytes:
    return _environment().get_template(template).render(context).encode(errors="replace")


def web_url(url: str) -> str:
    """The URL if it is safe to link to; `javascript:` and its like give an empty one."""
    url = url.strip()
    return quote(url, "%/:?#[]@!$&'()*+,;=") if _WEB_URL.fullmatch(url) else ""


def title(entry: Entry) -> str:
    return entry.title.strip() or entry.name


def blurb(entry: Entry, most: int = 200) -> str:
    text = " ".join((entry.summary.strip() or entry.description)[: most * 2].split())
    return text if len(text) <= most else text[:most].rsplit(" ", 1)[0] + "…"


def _initials(entry: Entry) -> str:
    words = re.findall(r"[A-Z][a-z]+|[^\W_]+", title(entry)[:80])  # `SkyStack` is two
    return "".join(word[0] for word in words[:2]).upper()


def _day(day: date) -> str:
    return f"{day.day}\xa0{day:%b}\xa0{day.year}"


def _counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


@functools.cache
def _environment() -> "Environment":
    import jinja2  # only once a page is asked for

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals["asset"] = assets.path
    environment.filters |= {
        "blurb": blurb,
        "counted": _counted,
        "day": _day,
        "grouped": "{:,}".format,
        "initials": _initials,
        "kind": lambda entry: KINDS[entry.origin],
        "named": title,
        "segment": urls.segment,
        "tint": lambda entry: zlib.crc32(entry.name.encode()) % _TINTS,
        "web_url": web_url,
    }
    return environment
