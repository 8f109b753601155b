"""Ratings: one for each person and entry, summed on the entry."""

from polycat.core import changes, entries
from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Rating
from polycat.core.search.filters import equals, every
from polycat.core.search.query import NEWEST_FIRST, WHOLE, Query, Window

MOST_STARS = 5


def of(caller: Caller, entry: Entry, window: Window = WHOLE) -> list[Rating]:
    """The ratings of an entry that the caller has read, newest first. Some name nobody."""
    query = Query(Rating, equals("entry", entry.number), NEWEST_FIRST)
    found = caller.records(caller.operator.search(query, window))
    return [rating.but(person=None) if rating.anonymous else rating for rating in found]


def own(caller: Caller, entry: Entry) -> Rating | None:
    mine = every(equals("entry", entry.number), equals("person", caller.require_person()))
    return next(iter(caller.operator.all(Rating, mine)), None)


def rate(
    caller: Caller, entry: Entry, stars: int, comment: str = "", *, anonymous: bool = False
) -> Rating:
    """By any signed-in reader. It replaces their earlier rating."""
    person, entry = caller.require_person(), caller.get(Entry, entry.number)
    if not 0 <= stars <= MOST_STARS:
        raise Invalid(f"rating must be a whole number from 0 to {MOST_STARS}.")
    earlier = own(caller, entry)
    rating = earlier or Rating(entry=entry.number, stars=0, person=person)
    score = entry.score.but(
        count=entry.score.count + (earlier is None), total=entry.score.total + stars - rating.stars
    )
    entries.store(caller, entry.but(score=score), None, dated=True)
    return changes.save(caller, rating.but(stars=stars, comment=comment, anonymous=anonymous))


def override(caller: Caller, entry: Entry, mean: float | None) -> Entry:
    """Show this in place of the mean; None shows the mean again."""
    caller.actor.require(Role.ADMIN)
    if mean is not None and not 0 <= mean <= MOST_STARS:
        raise Invalid(f"The rating must be from 0 to {MOST_STARS}.")
    return entries.update(caller, entry.but(score=entry.score.but(override=mean)))
