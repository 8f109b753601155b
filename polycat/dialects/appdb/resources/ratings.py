"""An application's ratings, which AppDB only reads."""

from polycat.core import ratings
from polycat.core.model.feedback import Rating
from polycat.core.model.science import Voters
from polycat.core.research import science
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.render.people import PERSON, people
from polycat.dialects.appdb.render.view import View
from polycat.dialects.appdb.routing import PAGING, Resource
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.times import zoneless
from polycat.dialects.wire.formats.xmldata import Attributes, branch, escape, leaf

REPORT_TYPES = {
    Voters.EVERYONE: "both",
    Voters.REGISTERED: "internal",
    Voters.ANONYMOUS: "external",
}


def list_ratings(call: Call) -> Content:
    """List an application's ratings, the newest first."""
    view, found = View(call), ratings.of(call.caller, lookups.application(call))
    return envelope.listed(call, found, lambda each: _rating(view, each))


def get_rating(call: Call) -> Content:
    """Read a rating."""
    found = ratings.of(call.caller, lookups.application(call))
    return envelope.single(
        _rating(View(call), lookups.part(found, call.params["rating"], "rating"))
    )


def report_all(call: Call) -> Content:
    """Count all of an application's ratings."""
    return _report(call, Voters.EVERYONE)


def report_internal(call: Call) -> Content:
    """Count the ratings that name a registered person."""
    return _report(call, Voters.REGISTERED)


def report_external(call: Call) -> Content:
    """Count the anonymous ratings."""
    return _report(call, Voters.ANONYMOUS)


def _report(call: Call, voters: Voters) -> Content:
    entry = lookups.application(call)
    votes = science.votes(call.caller, entry, voters)
    total, stars = votes.total(), sum(value * count for value, count in votes.items())
    attributes: Attributes = {
        "applicationid": entry.number,
        "type": REPORT_TYPES[voters],
        "average": f"{round(stars / total, 2):g}" if total else None,
        "total": total,
    }
    rows = (
        branch("ratingreport:rating", {"value": value, "votes": votes[value]})
        for value in range(1, ratings.MOST_STARS + 1)
    )
    return envelope.single(branch("application:ratingreport", attributes, *rows))


def _rating(view: View, rating: Rating) -> str:
    who = people(view, PERSON, [rating.person]) or escape(rating.submitter)
    return branch(
        "application:rating",
        {"id": rating.number},
        leaf("rating:rating", rating.stars),
        leaf("rating:comment", rating.comment),
        leaf("rating:submittedOn", zoneless(rating.modified)),
        branch("rating:submitter", {"type": "internal" if rating.person else "external"}, who),
    )


_REPORT = "/applications/{id}/ratingsreport"
RESOURCES = [
    Resource("/applications/{id}/ratings", "rating", {"GET": list_ratings}, PAGING),
    Resource("/applications/{id}/ratings/{rating}", "rating", {"GET": get_rating}),
    Resource(_REPORT, "ratingreport", {"GET": report_all}),
    Resource(f"{_REPORT}/internal", "ratingreport", {"GET": report_internal}),
    Resource(f"{_REPORT}/external", "ratingreport", {"GET": report_external}),
]
