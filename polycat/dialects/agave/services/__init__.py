"""Agave's services beside apps: systems, metadata, uuids, notifications and monitors."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from polycat.dialects.agave.services import metadata, monitors, notifications, systems, uuids
from polycat.dialects.agave.services.examples import demo
from polycat.dialects.agave.services.importing import read
from polycat.dialects.wire.site import Site

__all__ = ["ROUTES", "demo", "lifespan", "read"]

ROUTES = [
    route for part in (systems, metadata, uuids, notifications, monitors) for route in part.ROUTES
]


@asynccontextmanager
async def lifespan(site: Site) -> AsyncIterator[None]:
    from polycat.dialects.agave.services.worker import Worker  # commands need no httpx

    worker = Worker(site)
    running = asyncio.create_task(worker.run())
    try:
        yield
    finally:
        worker.stop()
        await running
