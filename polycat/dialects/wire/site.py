"""What a running server gives every API."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from polycat.core.catalog import Catalog

if TYPE_CHECKING:
    from polycat.dialects.wire.call import Call


@dataclass(frozen=True, slots=True)
class Options:
    """The settings that dialects read."""

    public_url: str = ""  # without a final slash
    gcat_own_organization: bool = False
    outbound_allow: tuple[str, ...] = ()  # CIDR blocks and host names


class Throttle(Protocol):
    """Rate limits. Each check raises `Throttled`."""

    is_local: bool  # whether a check never waits on a network

    def check_request(self, call: "Call") -> None: ...
    def check_password(self, call: "Call", name: str) -> None: ...
    def note_wrong_password(self, call: "Call", name: str) -> None: ...


# Gets each finished call, its status and its seconds, on the event loop: it must not block.
Observer = Callable[["Call", int, float], None]


@dataclass(slots=True)
class Site:
    catalog: Catalog
    options: Options
    throttle: Throttle | None = None
    observers: list[Observer] = field(default_factory=list)

    @property
    def is_local(self) -> bool:
        """Whether a read never waits on a network."""
        return self.catalog.database.is_local and (self.throttle is None or self.throttle.is_local)
