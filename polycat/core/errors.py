"""What a core call can refuse. Every message is fit to show to the caller."""


class CatalogError(Exception):
    """The base of every refusal."""


class Invalid(CatalogError):
    """The input breaks a rule, which the message names."""


class TooLarge(CatalogError):
    """The input is past a size limit."""


class TooSlow(Invalid):
    """A search ran past its time limit."""


class Unauthenticated(CatalogError):
    """The caller sent no credentials, and needs some."""


class BadCredentials(Unauthenticated):
    """The credentials are wrong, expired, revoked or sent from the wrong address."""


class Forbidden(CatalogError):
    """The caller is known and lacks the right."""


class Hidden(Forbidden):
    """The record is live but not the caller's to read. Some clients expect "not found"."""


class NotFound(CatalogError):
    """There is no such record, or a flag hides it."""


class Conflict(CatalogError):
    """A unique key is taken, or other records still need this one."""


class NameInTrash(Conflict):
    """The name is held by a deleted record, which can be restored or purged."""


class Stale(CatalogError):
    """The record has changed since the caller read it."""


class Throttled(CatalogError):
    """The caller is past a rate limit."""

    def __init__(self, message: str, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Unavailable(CatalogError):
    """The database or the file store does not answer."""


class StorageFull(Unavailable):
    """The disk has no room for the write."""
