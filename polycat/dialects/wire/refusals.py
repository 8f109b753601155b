"""From an error to a status and a message. Each API then words them in its own form."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

from polycat.core import errors
from polycat.core.errors import CatalogError
from polycat.core.text import clean

log = logging.getLogger(__name__)


class NoRoute(CatalogError):
    """No route has this path."""


class WrongMethod(CatalogError):
    def __init__(self, method: str, allowed: Iterable[str]) -> None:
        self.allowed = ", ".join(allowed)
        super().__init__(f"{method} is not allowed here. Use {self.allowed}.")


class NotAcceptable(CatalogError):
    """No form of the reply fits `Accept` or `format`."""


_STATUSES: dict[type[Exception], int] = {
    errors.Invalid: 400,
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    NoRoute: 404,
    WrongMethod: 405,
    NotAcceptable: 406,
    errors.Conflict: 409,
    errors.Stale: 412,
    errors.TooLarge: 413,
    errors.Throttled: 429,
    errors.Unavailable: 503,
    errors.StorageFull: 507,
    CatalogError: 400,
}


@dataclass(frozen=True, slots=True)
class Refusal:
    error: Exception
    status: int  # the usual one; an API may answer with another
    message: str  # safe to show

    @classmethod
    def of(cls, error: Exception) -> "Refusal":
        status = next((_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES), 500)
        if status == 500:
            log.error("A request failed.", exc_info=error)
            return cls(error, status, "The server failed. Its log has the cause.")
        if isinstance(error, errors.Unavailable):
            log.warning("%s %s", error, error.__cause__ or "")
        return cls(error, status, clean(str(error))[:2000])

    @property
    def headers(self) -> dict[str, str]:
        """Those that HTTP asks for, whatever the dialect."""
        match self.error:
            case WrongMethod():
                return {"allow": self.error.allowed}
            case errors.Throttled():
                return {"retry-after": str(self.error.retry_after)}
            case errors.Unavailable():
                return {"retry-after": "5"}
        return {}
