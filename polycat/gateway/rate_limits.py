"""Rate limits: anonymous callers by address, signed ones by account, and wrong passwords."""

import hashlib
import logging
import math
import threading
import time
from collections.abc import Callable
from ipaddress import IPv6Address, IPv6Network
from typing import NamedTuple, TypeVar

import limits
from limits.errors import StorageError
from limits.storage import MemoryStorage, RedisStorage, Storage
from limits.strategies import MovingWindowRateLimiter, RateLimiter

from polycat.core.errors import Invalid, Throttled
from polycat.core.identity.netfilters import parse_address
from polycat.dialects.wire.call import Call
from polycat.gateway.settings import Settings
from polycat.gateway.wiring import extra

T = TypeVar("T")
log = logging.getLogger(__name__)

# Long windows, because a hosting panel fetches several files for each package in one burst.
DEFAULT = "30000/5minutes,150000/5minutes"
_WRONG_PASSWORDS = limits.parse("10/minute")
_REDIS_SECONDS = 1.0
_REDIS_PAUSE_SECONDS = 5.0
_SWEEP_SECONDS = 60.0


def rate_limits(settings: Settings) -> "RateLimits | None":
    wanted = settings.rate_limit.strip().lower()
    if wanted == "off":
        return None
    try:
        anonymous, signed = limits.parse_many(DEFAULT if wanted == "on" else wanted)
    except ValueError:
        raise Invalid(f"POLYCAT_RATE_LIMIT must be on, off or two rates, as {DEFAULT}.") from None
    url = settings.redis_url.get_secret_value()
    return RateLimits(anonymous, signed, _redis(url) if url else None)


class _Limiters(NamedTuple):
    requests: Storage
    passwords: RateLimiter


class RateLimits:
    """Counts in Redis if there is one, and in this process while it is away."""

    def __init__(
        self, anonymous: limits.RateLimitItem, signed: limits.RateLimitItem, shared: Storage | None
    ) -> None:
        self.is_local = shared is None
        self._anonymous, self._signed = anonymous, signed
        self._local = _Limiters(_Counters(), MovingWindowRateLimiter(MemoryStorage()))
        self._shared = shared and _Limiters(shared, MovingWindowRateLimiter(shared))
        self._away_until = 0.0

    def check_request(self, call: Call) -> None:
        account = call.actor.account
        rate = self._anonymous if account is None else self._signed
        who = _network(call.peer) if account is None else f"account {account}"
        # A fixed window, straight on the storage: the strategy's keys take longer than the count.
        if self._ask(lambda limiters: limiters.requests.incr(who, rate.get_expiry())) > rate.amount:
            ends = self._ask(lambda limiters: limiters.requests.get_expiry(who))
            raise _throttled(f"Too many requests: the limit is {rate}.", ends)

    def check_password(self, call: Call, name: str) -> None:
        who = _attempt(call, name)
        stats = self._ask(
            lambda limiters: limiters.passwords.get_window_stats(_WRONG_PASSWORDS, who)
        )
        if not stats.remaining:
            raise _throttled("Too many wrong passwords.", stats.reset_time)

    def note_wrong_password(self, call: Call, name: str) -> None:
        self._ask(lambda limiters: limiters.passwords.hit(_WRONG_PASSWORDS, _attempt(call, name)))

    def _ask(self, question: Callable[[_Limiters], T]) -> T:
        if isinstance(self._shared, _Limiters) and time.monotonic() >= self._away_until:
            try:
                return question(self._shared)
            except StorageError as error:
                self._away_until = time.monotonic() + _REDIS_PAUSE_SECONDS
                log.warning("Redis is away, so this worker counts alone: %s", error.storage_error)
        return question(self._local)


class _Counters(MemoryStorage):
    """The library's own starts a thread every 10 ms to walk all keys; this sweeps once a minute."""

    STORAGE_SCHEME = None  # type: ignore[assignment]

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._next_sweep = 0.0

    def incr(self, key: str, expiry: float, amount: int = 1) -> int:
        now = time.time()
        with self._lock:
            if now > self._next_sweep:
                self._next_sweep = now + _SWEEP_SECONDS
                for old in [old for old, ends in list(self.expirations.items()) if ends <= now]:
                    self.clear(old)
            if self.expirations.get(key, 0) <= now:
                self.storage[key], self.expirations[key] = 0, now + expiry
            self.storage[key] += amount
            return self.storage[key]


def _redis(url: str) -> Storage:
    with extra("redis"):
        import redis  # noqa: F401 - so that its absence gets a clear message
    try:
        return RedisStorage(
            url,
            key_prefix="polycat",
            wrap_exceptions=True,
            socket_timeout=_REDIS_SECONDS,
            socket_connect_timeout=_REDIS_SECONDS,
        )
    except ValueError:
        raise Invalid("POLYCAT_REDIS_URL must be like redis://host:6379/0.") from None


def _network(peer: str) -> str:
    """One IPv6 subscriber has a whole /64 to choose addresses from."""
    address = parse_address(peer) if ":" in peer else peer
    if isinstance(address, IPv6Address):
        return str(IPv6Network((int(address), 64), strict=False))
    return str(address)


def _attempt(call: Call, name: str) -> str:
    """The name is hashed: it may be of any length, or a password typed in the wrong field."""
    return f"{_network(call.peer)} {hashlib.sha256(name.encode(errors='replace')).hexdigest()[:24]}"


def _throttled(message: str, reset_time: float) -> Throttled:
    seconds = max(1, math.ceil(reset_time - time.time()))
    return Throttled(f"{message} Try again in {seconds} seconds.", seconds)
