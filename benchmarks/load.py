"""Load on loopback, bounded in time: wrk for warm rates, and a client that asks each URL once."""

import asyncio
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple

import uvloop

CONNECTIONS = 8
_LONGEST_PASS = 60.0  # seconds

# It starts at a random path, so that short runs reach all of them between them.
_SCRIPT = r"""
local lines, at, headers, unique = {}, 0, "", false
function init(args)
  for path in io.lines(args[1]) do lines[#lines + 1] = "GET " .. path .. " HTTP/1.1\r\n" end
  headers, at, unique = args[2], tonumber(args[3]), args[4] == "True"
end
function request()
  at = at + 1
  local mark = unique and "X-Number: " .. at .. "\r\n" or ""
  return lines[at % #lines + 1] .. mark .. headers
end
function done(summary, latency)
  local e = summary.errors
  print("RESULT", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000,
        e.connect + e.read + e.write + e.status + e.timeout)
end
"""


class Rate(NamedTuple):
    per_second: float
    p99_ms: float


def median(rates: Sequence[Rate]) -> Rate:
    return Rate(*(statistics.median(column) for column in zip(*rates, strict=True)))


def _headers(port: int, token: str) -> str:
    return f"Host: 127.0.0.1:{port}\r\nAuthorization: Bearer {token}\r\n\r\n"


def wrk(port: int, paths: Sequence[str], token: str, seconds: int, *, unique: bool = False) -> Rate:
    """`unique` numbers each request in a header, so that none repeats another."""
    with tempfile.NamedTemporaryFile("w") as script, tempfile.NamedTemporaryFile("w") as listed:
        print(_SCRIPT, file=script, flush=True)
        print(*paths, sep="\n", file=listed, flush=True)
        command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "30s"]
        command += ["-s", script.name, f"http://127.0.0.1:{port}", "--", listed.name]
        command += [_headers(port, token), str(random.randrange(10**12)), str(unique)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rate, p99, errors = re.split(r"RESULT\s+", output)[1].split()
    if int(errors):
        raise RuntimeError(f"{errors} requests like {paths[0]} failed")
    return Rate(float(rate), float(p99))


def once(
    port: int, paths: Sequence[str], token: str, connections: int = CONNECTIONS
) -> tuple[Rate, dict[str, bytes]]:
    """Each path once, and the bodies. It gives up on those left after a minute."""
    bodies: dict[str, bytes] = {}
    waits: list[float] = []
    left = iter(paths)
    headers = _headers(port, token)

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        for path in left:
            sent = time.perf_counter()
            if sent - started > _LONGEST_PASS:
                break
            writer.write(f"GET {path} HTTP/1.1\r\n{headers}".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            bodies[path] = await _body(head, reader)
            waits.append(time.perf_counter() - sent)
            if not head.startswith(b"HTTP/1.1 200"):
                raise RuntimeError(f"{path}: {head[9:12].decode()} {bodies[path][-300:]!r}")
        writer.close()

    async def clients() -> None:
        await asyncio.gather(*(client() for _ in range(connections)))

    started = time.perf_counter()
    uvloop.run(clients())
    rate = len(waits) / (time.perf_counter() - started)
    return Rate(rate, sorted(waits)[len(waits) * 99 // 100] * 1000), bodies


async def _body(head: bytes, reader: asyncio.StreamReader) -> bytes:
    if length := re.search(rb"(?i)content-length: (\d+)", head):
        return await reader.readexactly(int(length[1]))
    chunks = []
    while size := int(await reader.readline(), 16):
        chunks.append((await reader.readexactly(size + 2))[:-2])
    await reader.readline()
    return b"".join(chunks)
