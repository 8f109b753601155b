"""The `Accept` and `Accept-Encoding` headers."""

import functools
import math


@functools.lru_cache(maxsize=128)
def preferences(header: str) -> dict[str, float]:
    """Each range with its quality. Careless ones, such as Java's `*; q=.2`, are read kindly."""
    found: dict[str, float] = {}
    for item in header.lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        stated = next((p[2:] for p in parameters if p.startswith("q=")), "1")
        try:
            weight = float(stated)
        except ValueError:
            weight = 1.0
        if name:
            found["*/*" if name == "*" else name] = 1.0 if math.isnan(weight) else weight
    return found


def quality(header: str, media_type: str) -> float:
    """How welcome a media type is, by the most exact range that covers it; 1 without a header."""
    ranges = preferences(header)
    media_type = media_type.partition(";")[0]
    covering = (media_type, f"{media_type.partition('/')[0]}/*", "*/*")
    return next((ranges[name] for name in covering if name in ranges), 0.0) if ranges else 1.0
