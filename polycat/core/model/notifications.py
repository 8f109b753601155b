"""Subscriptions to what happens to a record, and the deliveries that they are owed."""

from datetime import datetime, timedelta
from enum import StrEnum

from polycat.core.model.monitors import Finding
from polycat.core.model.personal import Personal
from polycat.core.model.record import Kind, Part, Record, Values, present

ANY = "*"  # as a notification's event or subject
_FIRST_BACKOFF, _LONGEST_BACKOFF = 5, 3600  # seconds


class Strategy(StrEnum):
    NONE = "none"
    IMMEDIATE = "immediate"
    DELAYED = "delayed"
    EXPONENTIAL = "exponential"


class Policy(Part, frozen=True, kw_only=True):
    strategy: Strategy = Strategy.IMMEDIATE
    limit: int = 5  # tries in all, though the first is always made
    rate: int = 5  # these two are seconds
    delay: int = 0
    keeps_failures: bool = False

    def pause(self, tries: int) -> timedelta | None:
        """How long to wait after so many failed tries; None: give up."""
        if self.strategy is Strategy.NONE or tries >= self.limit:
            return None
        if self.strategy is Strategy.EXPONENTIAL:
            return timedelta(seconds=min(_FIRST_BACKOFF << (tries - 1), _LONGEST_BACKOFF))
        if self.strategy is Strategy.DELAYED:
            return timedelta(seconds=self.delay if tries == 1 else self.rate)
        return timedelta()


class Standing(StrEnum):
    ACTIVE = "active"
    COMPLETE = "complete"
    FAILED = "failed"


class Notification(Personal, frozen=True, kw_only=True):
    kind = Kind(49, "notification")
    unique_fields = ("typed_uuid",)

    typed_uuid: str = ""
    url: str
    event: str
    subject: str  # a typed uuid
    persistent: bool = False
    policy: Policy = Policy()
    base_url: str = ""  # where its owner reached the catalog, for the links in a delivery

    standing: Standing = Standing.ACTIVE
    last_place: int = 0  # of the newest delivery in its line
    tries: int = 0
    last_sent: datetime | None = None
    last_code: int | None = None
    succeeded: bool = False  # the last try

    @property
    def is_webhook(self) -> bool:
        """Else its URL is an e-mail address, to which nothing is sent."""
        return self.url.lower().startswith(("http://", "https://"))

    @property
    def listens(self) -> bool:
        return self.is_webhook and (self.persistent or self.standing is Standing.ACTIVE)

    def values(self) -> Values:
        return {
            "typed_uuid": [self.typed_uuid],
            "owner": present(self.owner),
            "url": [self.url],
            "event": [self.event],
            "subject": [self.subject],
            "persistent": [self.persistent],
            "standing": [self.standing.value],
            "tries": [self.tries],
            "last_sent": present(self.last_sent),
            "last_code": present(self.last_code),
            "succeeded": [self.succeeded],
            "policy.strategy": [self.policy.strategy.value],
            "policy.limit": [self.policy.limit],
            "policy.rate": [self.policy.rate],
            "policy.delay": [self.policy.delay],
            "policy.keeps_failures": [self.policy.keeps_failures],
            "listens": present(self.listens or None),
            "listens_to": [self.subject] if self.listens else [],
        }


class Delivery(Record, frozen=True, kw_only=True):
    """An event that is still to be sent. A notification's go one at a time, in order."""

    kind = Kind(50, "delivery")
    unique_fields = ("first_of", "place")

    typed_uuid: str
    notification: int
    place: int = 0  # in its line, which has no gaps
    event: str
    subject: str = ""  # a typed uuid; empty in a trial that has no subject
    subject_json: str = ""  # the record as the event left it
    finding: Finding | None = None
    trial: bool = False  # asked for by hand: it is tried once, and settles nothing
    withdrawn: bool = False  # it must not be sent after all
    tries: int = 0
    due: datetime | None = None  # while it is first in line: its next try, or its lease's end

    def values(self) -> Values:
        return {
            "notification": [self.notification],
            "subject": present(self.subject),
            "place": [place_key(self.notification, self.place)],
            "first_of": [self.notification] if self.due else [],
            "due": present(self.due),
        }


def place_key(notification: int, place: int) -> str:
    return f"{notification}:{place}"


class Response(Part, frozen=True, kw_only=True):
    started: datetime
    ended: datetime
    code: int | None = None  # None: no answer came
    message: str = ""
    succeeded: bool = False


class Failure(Personal, frozen=True, kw_only=True):
    """The last try of a delivery that was given up."""

    kind = Kind(51, "failed_delivery")

    typed_uuid: str
    notification: int
    url: str
    event: str
    subject: str = ""
    response: Response

    def values(self) -> Values:
        return {"notification": [self.notification]}
