"""Times on the wire. All are UTC, whether or not they say so."""

from datetime import UTC, datetime


def parse_time(text: str) -> datetime | None:
    """An ISO 8601 date or time; None if it is neither."""
    try:
        moment = datetime.fromisoformat(text.strip())
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def zoneless(moment: datetime, precision: str = "seconds") -> str:
    """`2020-01-02T03:04:05`, or with `microseconds`."""
    return moment.isoformat(timespec=precision).removesuffix("+00:00")


def zulu(moment: datetime) -> str:
    """`2020-01-02T03:04:05Z`"""
    return zoneless(moment) + "Z"
