"""Starts each server on loopback, on one core, away from the load."""

import os
import re
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
import orjson

from benchmarks import corpus

DATASETTE = Path(".clients/datasette/bin/datasette")
CORES = sorted(os.sched_getaffinity(0))
# Rate limits stay on, so that they are paid for, but out of reach.
_SETTINGS = {"POLYCAT_RATE_LIMIT": "100000000/minute,100000000/minute"}


class Running(NamedTuple):
    port: int
    pid: int


def memory_mb(pid: int, measure: str = "VmHWM") -> float:
    """The peak so far, or with `VmRSS` the present. 0 for a process that has just ended."""
    found = re.search(rf"{measure}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def environment(settings: Mapping[str, str]) -> dict[str, str]:
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("POLYCAT_")}
    return inherited | _SETTINGS | dict(settings)


@contextmanager
def _serving(command: list[str], probe: str, settings: Mapping[str, str]) -> Iterator[Running]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    pinned = ["taskset", "-c", str(CORES[0]), *command, "--port", str(port)]
    with subprocess.Popen(pinned, env=environment(settings), stdout=subprocess.DEVNULL) as process:
        try:
            for _ in range(3000):
                try:
                    httpx.get(f"http://127.0.0.1:{port}{probe}", trust_env=False, timeout=60)
                    break
                except httpx.ConnectError:
                    if process.poll() is not None:
                        raise RuntimeError(f"{command} did not start") from None
                    time.sleep(0.1)
            yield Running(port, process.pid)
        finally:
            process.terminate()


@contextmanager
def cores_awake() -> Iterator[None]:
    """Spins on each core whenever nothing else wants it.

    On a shared host, a virtual core that has gone idle may wait milliseconds to be run again, and
    that wait would be measured in place of the servers.
    """
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: pass"
    command = ["chrt", "--idle", "0", sys.executable, "-c", spin]
    spinners = [subprocess.Popen(["taskset", "-c", str(core), *command]) for core in CORES[:2]]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.terminate()
            spinner.wait()


def polycat(settings: Mapping[str, str]) -> AbstractContextManager[Running]:
    return _serving([sys.executable, "-m", "polycat", "serve"], "/healthz", settings)


def bare() -> AbstractContextManager[Running]:
    quiet = ["--log-level", "warning", "--no-access-log"]
    return _serving([sys.executable, "-m", "uvicorn", "benchmarks.bare:app", *quiet], "/1", {})


def datasette(folder: Path, size: int) -> AbstractContextManager[Running]:
    """At its best: immutable, its total counted beforehand, no facets, no threads, no log."""
    database, counts = folder / "peer.db", folder / "peer.json"
    if not counts.exists():
        _fill_peer(database, size)
        subprocess.run([DATASETTE, "inspect", database, "--inspect-file", counts], check=True)
    quiet = "import logging; logging.disable(logging.INFO); from datasette.cli import cli; cli()"
    command = [str(DATASETTE.with_name("python")), "-c", quiet, "serve", "-i", str(database)]
    command += ["--inspect-file", str(counts)]
    for setting in ("num_sql_threads 0", "suggest_facets off", "allow_facet off"):
        command += ["--setting", *setting.split()]
    command += ["--setting", "sql_time_limit_ms", "30000"]
    return _serving(command, "/-/versions.json", {})


def _fill_peer(path: Path, size: int) -> None:
    path.unlink(missing_ok=True)
    rows = (
        (
            number,
            item.pop("name"),
            item.pop("title"),
            item.pop("notes"),
            orjson.dumps(item).decode(),
        )
        for number, item in enumerate(corpus.items(size))
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE entry (id INTEGER PRIMARY KEY, name, title, notes, rest)")
        database.executemany("INSERT INTO entry VALUES (?, ?, ?, ?, ?)", rows)
        database.execute(
            'CREATE VIRTUAL TABLE entry_fts USING FTS5 (name, title, notes, rest, content="entry")'
        )
        database.execute("INSERT INTO entry_fts (entry_fts) VALUES ('rebuild')")
