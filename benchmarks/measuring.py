"""The measurements of one catalog size. Rivals take turns, so that drift hits all alike."""

import itertools
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

import httpx

from benchmarks import corpus, load, workloads
from benchmarks.catalogs import Built
from benchmarks.load import Rate
from benchmarks.servers import Running
from benchmarks.workloads import TARGETS, Workload

_WRITES_PER_SECOND = 20

Chore = Callable[[httpx.Client, int], object]


@dataclass
class Row:
    dialect: str
    work: str
    cold: Rate
    warm: Rate
    unrepeated: Rate
    peer: Rate
    bare: Rate | None
    beside_writes: float | None  # of the quiet rate


@dataclass
class Results:
    size: int
    built: Built
    rows: list[Row] = field(default_factory=list)
    shapes: dict[str, tuple[float, float]] = field(default_factory=dict)  # ms: first, repeated
    stalls: dict[str, float] = field(default_factory=dict)  # p99 in ms of reads beside each
    worker_mb: float = 0.0


@dataclass
class Bench:
    ours: Running
    peer: Running
    bare: Running
    token: str
    size: int
    seconds: int
    rounds: int

    def __post_init__(self) -> None:
        self._peer_work: dict[str, list[str]] = {}
        for workload in workloads.datasette(self.size):
            self._peer_work[workload.work] = list(workload.requests)
            # It is too slow to check every one.
            sample = dict(itertools.islice(workload.requests.items(), 200))
            self._checked(self.peer, workload._replace(requests=sample))

    def row(self, workload: Workload) -> Row:
        target, paths = TARGETS[workload.work], list(workload.requests)
        cold, mean_bytes = self._checked(self.ours, workload)
        ours, unrepeated, peer, bare, disturbed = [], [], [], [], []
        for _ in range(self.rounds):
            self._checked(self.ours, workload)  # a reply is kept from its second time on
            unrepeated.append(self._wrk(self.ours, paths, unique=True))
            ours.append(self._wrk(self.ours, paths))
            peer.append(self._wrk(self.peer, self._peer_work[target.peer]))
            if target.of_bare:
                bare.append(self._wrk(self.bare, [f"/{mean_bytes}"]))
                with self._beside(self._write):
                    disturbed.append(self._wrk(self.ours, paths).per_second / ours[-1].per_second)
        return Row(
            workload.dialect,
            workload.work,
            cold,
            load.median(ours),
            load.median(unrepeated),
            load.median(peer),
            load.median(bare) if bare else None,
            statistics.median(disturbed) if disturbed else None,
        )

    def shapes(self) -> dict[str, tuple[float, float]]:
        found = {}
        for name, paths in workloads.other_shapes(self.size, self.token).items():
            load.once(self.ours.port, paths[:1], self.token)  # loads what all of them share
            passes = [load.once(self.ours.port, paths[1:], self.token, 1)[0] for _ in range(2)]
            found[name] = (1000 / passes[0].per_second, 1000 / passes[1].per_second)
        return found

    def stalls(self) -> dict[str, float]:
        """The p99 of single reads while one other client does something slow, again and again."""
        paths = [f"/apps/v2/{corpus.name(n)}" for n in range(100)]
        load.once(self.ours.port, paths, self.token)
        big = {"package": ("p.zip", bytes(200_000_000))}
        slow: dict[str, Chore] = {
            "nothing": lambda http, n: time.sleep(0.05),
            "a slow search": lambda http, n: http.get(f"/rest/1.0/applications?flt=~q{n}.*z"),
            "password checks": lambda http, n: http.get("/clients/v2", auth=("bench", "benchmark")),
            "200 MB uploads": lambda http, n: http.post(
                "/aps/all/", files=big, auth=("bench", self.token)
            ),
            "10,000-entry replies": lambda http, n: http.get(
                f"/rest/1.0/applications?pageoffset={n * 997}"
            ),
        }
        found = {}
        for name, chore in slow.items():
            with self._beside(chore, pause=0):
                found[name] = self._wrk(self.ours, paths).p99_ms
        return found

    def fill_caches(self) -> None:
        """Read every entry in three dialects."""
        for url, step in (
            ("/rest/1.0/applications?pagelength=250&pageoffset={}", 250),
            ("/apps/v2?limit=250&offset={}", 250),
            ("/gcat/items?limit=250&all_fields=true&offset={}", 1),
        ):
            paths = [url.format(n * step) for n in range(self.size // 250)]
            load.once(self.ours.port, paths, self.token, 2)

    def _wrk(self, server: Running, paths: list[str], *, unique: bool = False) -> Rate:
        rate = load.wrk(server.port, paths, self.token, self.seconds, unique=unique)
        load.once(server.port, paths[:1], self.token)  # lets it finish what wrk left behind
        return rate

    def _checked(self, server: Running, workload: Workload) -> tuple[Rate, int]:
        rate, bodies = load.once(server.port, list(workload.requests), self.token)
        for path, body in bodies.items():
            if not workload.requests[path](body):
                raise RuntimeError(f"{path} got a wrong reply: {body[-500:]!r}")
        return rate, sum(map(len, bodies.values())) // len(bodies)

    def _write(self, http: httpx.Client, number: int) -> None:
        name = corpus.name(time.monotonic_ns() % self.size)
        change = {"maintainer": f"Writer {number}"}
        headers = {"gcube-token": self.token}
        http.patch(f"/gcat/items/{name}", json=change, headers=headers).raise_for_status()

    @contextmanager
    def _beside(self, chore: Chore, pause: float = 1 / _WRITES_PER_SECOND) -> Iterator[None]:
        stop = threading.Event()
        url = f"http://127.0.0.1:{self.ours.port}"

        def repeat(http: httpx.Client) -> None:
            started = time.monotonic()
            for number in itertools.count(1):
                chore(http, number)
                if stop.wait(started + number * pause - time.monotonic()):
                    return

        with (
            httpx.Client(base_url=url, trust_env=False, timeout=120) as http,
            ThreadPoolExecutor() as pool,
        ):
            del http.headers["Accept-Encoding"]
            running = pool.submit(repeat, http)
            try:
                yield
            finally:
                stop.set()
            running.result()
