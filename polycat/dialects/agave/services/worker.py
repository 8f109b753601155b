"""Sends deliveries and runs monitors' rounds, inside every server process.

The event loop only waits on sockets and timers; all work on the catalog is done in a thread.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from polycat.core.caller import Caller
from polycat.core.errors import Unavailable
from polycat.core.model.monitors import Monitor
from polycat.core.model.notifications import Delivery, Response
from polycat.core.model.record import now
from polycat.core.model.systems import System
from polycat.core.rights import OPERATOR, Actor
from polycat.core.services import deliveries, monitors
from polycat.core.services.deliveries import Claim
from polycat.dialects.agave.services import probes, webhooks
from polycat.dialects.wire.outbound import Outbound, Unreachable
from polycat.dialects.wire.site import Site

T = TypeVar("T")

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
SEND_SECONDS = 10
MOST_AT_ONCE = 64  # deliveries, and as many rounds
_LEASE_MARGIN = 5  # seconds that nodes' clocks may differ by


class Worker:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._outbound = Outbound(site.options.outbound_allow)
        self._threads = ThreadPoolExecutor(2, "worker")
        self._sending: set[asyncio.Task[None]] = set()
        self._probing: set[asyncio.Task[None]] = set()
        self._wake = asyncio.Event()
        self._stopping = False

    async def run(self) -> None:
        """Until `stop`, and then until what is under way has been noted."""
        failing = False
        while not self._stopping:
            self._wake.clear()
            try:
                await self._start_due_work()
                failing = False
            except Exception as error:
                if not failing:  # once, not twice a second
                    _report(error)
                failing = True
            with suppress(TimeoutError):
                await asyncio.wait_for(self._wake.wait(), POLL_SECONDS)
        await asyncio.gather(*self._sending, *self._probing)
        self._threads.shutdown()

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()

    async def _start_due_work(self) -> None:
        sends, rounds = MOST_AT_ONCE - len(self._sending), MOST_AT_ONCE - len(self._probing)

        def look(caller: Caller) -> tuple[bool, bool]:
            return (
                bool(sends and deliveries.due(caller, Delivery, 1)),
                bool(rounds and deliveries.due(caller, Monitor, 1)),
            )

        deliveries_due, rounds_due = await self._read(OPERATOR, look)
        if deliveries_due:
            for claim in await self._write(lambda caller: deliveries.claim(caller, sends)):
                self._start(self._sending, self._deliver(claim))
            self._wake.set()  # a dropped delivery makes the next one due
        if rounds_due:
            for monitor, system in await self._write(lambda c: monitors.claim(c, rounds)):
                self._start(self._probing, self._check(monitor, system))

    def _start(self, tasks: set[asyncio.Task[None]], work: Coroutine[None, None, None]) -> None:
        async def guarded() -> None:
            try:
                await work
            except Exception as error:  # its lease will run out, and it will be claimed again
                _report(error)
            finally:
                tasks.discard(task)
                self._wake.set()

        tasks.add(task := asyncio.create_task(guarded()))

    async def _deliver(self, claim: Claim) -> None:
        public_url = self._site.options.public_url
        hook = await self._read(claim.subscriber, lambda c: webhooks.compose(c, public_url, claim))
        started = now()
        lease_left = ((claim.delivery.due or started) - started).total_seconds()
        if lease_left < SEND_SECONDS + _LEASE_MARGIN:
            return  # the try might overlap that of whoever claims it next
        try:
            code, message = await self._outbound.post(*hook, SEND_SECONDS)
            succeeded = 200 <= code < 300
            response = Response(
                started=started, ended=now(), code=code, message=message, succeeded=succeeded
            )
        except Unreachable as error:
            response = Response(started=started, ended=now(), message=str(error))
        await self._note(lambda c: deliveries.settle(c, claim.delivery, hook.url, response))

    async def _check(self, monitor: Monitor, system: System) -> None:
        findings = await probes.probe(self._site.options, system)
        await self._note(lambda caller: monitors.record(caller, monitor, findings))

    async def _note(self, outcome: Callable[[Caller], None]) -> None:
        """Wait out a short loss of the database, since work that is not noted is done again."""
        give_up = time.monotonic() + deliveries.LEASE.total_seconds()
        while not self._stopping and time.monotonic() < give_up:
            with suppress(Unavailable):
                return await self._write(outcome)
            await asyncio.sleep(POLL_SECONDS)
        return await self._write(outcome)

    async def _read(self, actor: Actor, work: Callable[[Caller], T]) -> T:
        def read() -> T:
            with self._site.catalog.reading(actor) as caller:
                return work(caller)

        return await asyncio.get_running_loop().run_in_executor(self._threads, read)

    async def _write(self, work: Callable[[Caller], T]) -> T:
        def write() -> T:
            with self._site.catalog.writing(OPERATOR) as caller:
                return work(caller)

        return await asyncio.get_running_loop().run_in_executor(self._threads, write)


def _report(error: Exception) -> None:
    if isinstance(error, Unavailable):
        log.warning("Webhooks and monitors are held up. %s", error)
    else:
        log.error("Sending a webhook or checking a system failed.", exc_info=error)
