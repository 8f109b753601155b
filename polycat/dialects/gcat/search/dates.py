"""Solr's dates: `2018-01-01T00:00:00Z` or `NOW`, then steps such as `-7DAYS` and `/DAY`."""

import calendar
import re
from datetime import datetime, timedelta

from polycat.core.errors import Invalid
from polycat.core.model.record import now
from polycat.dialects.wire.formats.times import parse_time

_UNITS = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND")
_STEP = re.compile(rf"(/|[+-][0-9]{{1,9}})({'|'.join(_UNITS)})S?")
_START_OF = {"month": 1, "day": 1, "hour": 0, "minute": 0, "second": 0, "microsecond": 0}


def parse_date(text: str) -> datetime:
    first_step = _STEP.search(text)
    start = text[: first_step.start()] if first_step else text
    moment = now() if start == "NOW" else parse_time(start)
    if moment is None or _STEP.sub("", text) != start:
        raise Invalid(f"needs a date such as 2018-01-01T00:00:00Z or NOW-7DAYS: '{text}'")
    try:
        for step, unit in _STEP.findall(text):
            moment = _start_of(moment, unit) if step == "/" else _moved(moment, int(step), unit)
    except (ValueError, OverflowError):
        raise Invalid(f"needs a date from the year 1 to 9999: '{text}'") from None
    return moment


def _start_of(moment: datetime, unit: str) -> datetime:
    smaller = dict(list(_START_OF.items())[_UNITS.index(unit) :])
    return moment.replace(**smaller, tzinfo=moment.tzinfo)


def _moved(moment: datetime, count: int, unit: str) -> datetime:
    if unit not in ("YEAR", "MONTH"):
        return moment + timedelta(**{f"{unit.lower()}s": count})
    months = moment.year * 12 + moment.month - 1 + count * (12 if unit == "YEAR" else 1)
    year, month = months // 12, months % 12 + 1
    return moment.replace(year, month, min(moment.day, calendar.monthrange(year, month)[1]))
