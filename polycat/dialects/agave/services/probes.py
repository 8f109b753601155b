"""A monitor's round: a TCP connection to each of a system's services. It logs in nowhere."""

import asyncio
from contextlib import suppress
from urllib.parse import urlsplit

from polycat.core.model.monitors import Finding, MonitorCheck, Result, Service
from polycat.core.model.record import now
from polycat.core.model.systems import Endpoint, System
from polycat.core.services import typed_uuids
from polycat.dialects.wire.outbound import Outbound, Unreachable
from polycat.dialects.wire.site import Options

SECONDS = 5

_USUAL_PORTS = {
    **dict.fromkeys(("SSH", "GSISSH", "SFTP"), 22),
    **dict.fromkeys(("IRODS", "IRODS4"), 1247),
    "FTP": 21,
    "GRIDFTP": 2811,
    "S3": 443,
}


async def probe(options: Options, system: System) -> list[Finding]:
    outbound = Outbound(options.outbound_allow)
    endpoints = {Service.STORAGE: system.setup.storage}
    if system.setup.compute:
        endpoints[Service.LOGIN] = system.setup.compute.login
    results = await asyncio.gather(*(_tried(outbound, end) for end in endpoints.values()))
    return [
        Finding(
            typed_uuid=typed_uuids.new(MonitorCheck),
            at=now(),
            service=service,
            result=result,
            message=message,
        )
        for service, (result, message) in zip(endpoints, results, strict=True)
    ]


async def _tried(outbound: Outbound, endpoint: Endpoint) -> tuple[Result, str]:
    host, port = endpoint.host.strip(), endpoint.port or _USUAL_PORTS.get(endpoint.protocol or "")
    if port is None:
        return Result.UNKNOWN, "The system's definition gives no port."
    with suppress(ValueError):
        host = urlsplit(host).hostname or host  # an object store's host is often a URL
    try:
        await outbound.knock(host, port, SECONDS)
    except Unreachable as error:
        return Result.FAILED, str(error)
    return Result.PASSED, ""
