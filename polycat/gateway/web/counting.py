"""Counts each dialect's requests in memory, and adds them to the catalog now and then."""

import asyncio
import functools
import logging
import re
import time
from collections import Counter
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from datetime import date, timedelta

from polycat.core import usage
from polycat.core.catalog import Catalog
from polycat.core.errors import Unavailable
from polycat.core.model.record import UNDATED
from polycat.core.model.usage import Tally, Usage
from polycat.core.rights import OPERATOR
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.site import Site

log = logging.getLogger(__name__)

FLUSH_SECONDS = 60.0
_MOST_KEYS = 1000
_DAY_SECONDS = 86_400
_PRODUCT = re.compile(r"[A-Za-z][\w.+-]{0,39}(?:/v?[0-9]{1,4}(?:\.[0-9]{1,4})?)?", re.ASCII)

Counts = Counter[tuple[int, str, str, bool]]  # days since 1970, API, software, refused


class UseCounter:
    """Its counts change on the event loop alone."""

    def __init__(self, apis: Iterable[str]) -> None:
        self._apis = frozenset(apis)
        self._counts = Counts()

    def observe(self, call: Call, status: int, _seconds: float) -> None:
        # A browser that fetches a package's icon for one of our pages is no client.
        if call.api in self._apis and not call.headers.get("accept", "").startswith("image/"):
            day = int(time.time()) // _DAY_SECONDS
            key = (day, call.api, software(call.headers.get("user-agent", "")[:100]), status >= 400)
            if len(self._counts) >= _MOST_KEYS and key not in self._counts:
                key = (day, call.api, usage.OTHERS, status >= 400)
            self._counts[key] += 1

    def unsaved(self) -> list[Usage]:
        return _by_day(self._counts.copy())

    @asynccontextmanager
    async def running(self, site: Site) -> AsyncIterator[None]:
        site.observers.append(self.observe)
        stopping = asyncio.Event()
        saving = asyncio.create_task(self._save_until(stopping, site.catalog))
        try:
            yield
        finally:
            stopping.set()
            await saving

    async def _save_until(self, stopping: asyncio.Event, catalog: Catalog) -> None:
        last = False
        while not last:
            with suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), FLUSH_SECONDS)
            last = stopping.is_set()
            if counts := self._counts.copy():
                try:
                    await asyncio.to_thread(_save, catalog, counts)
                    self._counts -= counts
                except Unavailable as error:
                    log.warning("The counts of requests are not saved yet: %s", error)


@functools.lru_cache(maxsize=256)
def software(user_agent: str) -> str:
    """The first product of a `User-Agent`, to its minor version: `python-requests/2.31`."""
    if user_agent.startswith("Mozilla/"):
        return "Web browser"
    product = _PRODUCT.search(user_agent)
    return product[0] if product else "Not stated"


def _save(catalog: Catalog, counts: Counts) -> None:
    with catalog.writing(OPERATOR) as caller:
        usage.add(caller, _by_day(counts))


def _by_day(counts: Counts) -> list[Usage]:
    days: dict[tuple[date, str], dict[str, Tally]] = {}
    for (day, api, name, refused), count in counts.most_common():
        clients = days.setdefault((UNDATED.date() + timedelta(days=day), api), {})
        clients[name] = clients.get(name, Tally()) + Tally(requests=count, refused=count * refused)
    return [Usage(day=day, api=api, clients=clients) for (day, api), clients in days.items()]
