"""Runs the benchmark: `python -m benchmarks --help`."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import psycopg
import typer

from benchmarks import catalogs, report, servers, workloads
from benchmarks.measuring import Bench, Results, Row

WORK = Path("benchmarks/work")


def main(
    size: Annotated[list[int] | None, typer.Option(help="[default: 10000, 100000]")] = None,
    seconds: Annotated[int, typer.Option(help="Of each run of wrk.")] = 2,
    rounds: int = 3,
    postgresql: Annotated[str, typer.Option(help="A server on which to make a database.")] = "",
) -> None:
    """Measure polycat beside Datasette and bare Starlette, and print the tables."""
    if not shutil.which("wrk") or len(servers.CORES) < 2:
        sys.exit("The benchmark needs wrk and two cores.")
    sizes = size or [10_000, 100_000]
    runs = []
    for count in sizes:
        with servers.cores_awake():
            runs.append(_measure(count, seconds, rounds))
        print(f"\n### {count:,} entries\n\n{report.rates(runs[-1].rows)}", flush=True)
    print(report.resources(runs), report.growth(runs), report.stalls(runs), sep="\n", flush=True)
    (WORK / "chart.svg").write_text(report.chart(runs[-1]))
    if postgresql:
        with servers.cores_awake():
            rows = _measure_postgresql(postgresql, sizes[0], seconds, rounds)
        print(f"### PostgreSQL, {sizes[0]:,} entries\n\n{report.rates(rows)}")


def _measure(size: int, seconds: int, rounds: int) -> Results:
    folder = WORK / str(size)
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"POLYCAT_DATA": str(folder / "data")}
    results = Results(size, catalogs.build(folder, size, settings))
    with _bench(size, settings, results.built.token, seconds, rounds) as bench:
        for workload in workloads.polycat(size, bench.token):
            results.rows.append(bench.row(workload))
            print(results.rows[-1], file=sys.stderr)
        results.shapes = bench.shapes()
        bench.fill_caches()
        results.stalls = bench.stalls()
        results.worker_mb = servers.memory_mb(bench.ours.pid)
    return results


def _measure_postgresql(server: str, size: int, seconds: int, rounds: int) -> list[Row]:
    name, folder = f"polycat_bench_{secrets.token_hex(4)}", WORK / str(size)
    url = urlsplit(server)._replace(path=f"/{name}").geturl()
    settings = {"POLYCAT_DATA": str(folder / "files"), "POLYCAT_DATABASE_URL": url}
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            token = catalogs.build(folder, size, settings, packages=0).token
            with _bench(size, settings, token, seconds, rounds) as bench:
                return [bench.row(w) for w in workloads.polycat(size, token) if w.dialect == "gCat"]
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def _bench(
    size: int, settings: dict[str, str], token: str, seconds: int, rounds: int
) -> Iterator[Bench]:
    with (
        servers.polycat(settings) as ours,
        servers.datasette(WORK / str(size), size) as peer,
        servers.bare() as bare,
    ):
        os.sched_setaffinity(0, servers.CORES[1:])  # the load stays off the servers' core
        try:
            yield Bench(ours, peer, bare, token, size, seconds, rounds)
        finally:
            os.sched_setaffinity(0, servers.CORES)


if __name__ == "__main__":
    typer.run(main)
