"""Request counts and durations for Prometheus, by dialect and route."""

import os
from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

from polycat.dialects.wire.call import Call

# Where workers leave their counts for each other. The library reads it when it is imported.
SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)
_METHODS = frozenset({"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE", "PURGE"})


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self._requests = Counter(
            "polycat_requests",
            "Requests answered.",
            ("dialect", "route", "method", "status"),
            registry=self._registry,
        )
        self._seconds = Histogram(
            "polycat_request_duration_seconds",
            "From a request's arrival to its reply's last byte.",
            ("dialect", "route"),
            registry=self._registry,
            buckets=_SECONDS,
        )
        # Looking a series up by its labels costs more than counting, so each is looked up once.
        self._series: dict[tuple[str, str, str, int], tuple[Callable[[], None], Histogram]] = {}

    def observe(self, call: Call, status: int, seconds: float) -> None:
        """Every label comes from a closed set, so that callers cannot invent series."""
        route = call.route or "unknown"
        key = (call.api, route, call.method if call.method in _METHODS else "OTHER", status)
        if (series := self._series.get(key)) is None:
            series = self._requests.labels(*key).inc, self._seconds.labels(call.api, route)
            self._series[key] = series
        series[0]()
        series[1].observe(seconds)

    def exposition(self) -> bytes:
        if SHARED_FOLDER not in os.environ:
            return generate_latest(self._registry)
        registry = CollectorRegistry()
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
        return generate_latest(registry)
