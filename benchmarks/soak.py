"""`make soak`: mixed load for minutes on end. It fails on any error, or if memory keeps growing."""

import itertools
import random
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import typer

from benchmarks import catalogs, corpus, servers, workloads

_SIZE = 10_000
_MOST_GROWTH = 1.05  # from the third quarter of the run to the last


def main(minutes: float = 10) -> None:
    """Read and write through all four dialects and the pages, and watch the worker's memory."""
    folder = Path("benchmarks/work") / str(_SIZE)
    folder.mkdir(parents=True, exist_ok=True)
    # A small cache fills early, so that any growth after that is a leak.
    settings = {"POLYCAT_DATA": str(folder / "soak"), "POLYCAT_CACHE_MB": "32"}
    token = catalogs.build(folder, _SIZE, settings, packages=1000).token
    reads = [
        list(w.requests) for w in workloads.polycat(_SIZE, token) if w.dialect != "APS"
    ] + list(workloads.other_shapes(_SIZE, token).values())
    end = time.monotonic() + minutes * 60
    with servers.polycat(settings) as server, ThreadPoolExecutor(8) as pool:
        url = f"http://127.0.0.1:{server.port}"
        clients = [pool.submit(_read, url, token, reads, seed, end) for seed in range(6)]
        clients += [pool.submit(_write, url, token, seed, end) for seed in range(2)]
        memory = []
        while time.monotonic() < end:
            memory.append(servers.memory_mb(server.pid, "VmRSS"))
            time.sleep(1)
        statuses = sum((client.result() for client in clients), Counter[int]())
    step = len(memory) // 4
    quarters = [statistics.median(memory[n * step : (n + 1) * step]) for n in range(4)]
    print(f"Replies by status: {dict(statuses)}")
    print(f"Memory by quarter, MB: {', '.join(f'{mb:.0f}' for mb in quarters)}")
    if max(statuses) >= 300 or quarters[3] > quarters[2] * _MOST_GROWTH:
        sys.exit("The soak failed.")


def _client(url: str, token: str) -> httpx.Client:
    headers = {"Authorization": f"Bearer {token}"}
    return httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=60)


def _read(url: str, token: str, reads: list[list[str]], seed: int, end: float) -> Counter[int]:
    rng, statuses = random.Random(seed), Counter[int]()
    with _client(url, token) as http:
        while time.monotonic() < end:
            statuses[_noted(http.get(rng.choice(rng.choice(reads))))] += 1
    return statuses


def _write(url: str, token: str, seed: int, end: float) -> Counter[int]:
    """Each round changes an entry in three dialects, and adds and purges a package."""
    rng, statuses = random.Random(seed), Counter[int]()
    with _client(url, token) as http:
        for round_ in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
            number, text = rng.randrange(_SIZE), f"Round {round_}"
            change = (
                '<appdb xmlns="http://appdb.egi.eu/api/1.0/appdb">'
                f'<application xmlns="http://appdb.egi.eu/api/1.0/application"'
                f' id="{1_000_000 + number}">'
                f"<description>{text}</description></application></appdb>"
            )
            own = 2000 + 2 * seed
            upload = {"package": ("package.app.zip", catalogs.package(own, rng))}
            replies = [
                http.patch(f"/gcat/items/{corpus.name(number)}", json={"maintainer": text}),
                http.post(f"/apps/v2/{corpus.name(number)}", json={"shortDescription": f"{text}."}),
                http.post("/rest/1.0/applications", data={"data": change, "accesstoken": token}),
                http.post("/aps/all/", files=upload, auth=("bench", token)),
                http.request("PURGE", f"/gcat/items/{catalogs.package_name(own).lower()}"),
            ]
            statuses.update(map(_noted, replies))
    return statuses


def _noted(reply: httpx.Response) -> int:
    if not reply.is_success:
        print(reply.request.method, reply.url.path, reply.text[-300:], file=sys.stderr)
    return reply.status_code


if __name__ == "__main__":
    typer.run(main)
