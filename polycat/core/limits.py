"""The bounds on what one request may cost."""

from dataclasses import dataclass

MB = 1024 * 1024


@dataclass(frozen=True, slots=True)
class Limits:
    body_bytes: int = 10 * MB
    upload_bytes: int = 1024 * MB
    zip_member_bytes: int = 20 * MB
    nesting: int = 64
    query_length: int = 8000
    page_entries: int = 10_000
    search_seconds: float = 2.0
    cache_bytes: int = 256 * MB
