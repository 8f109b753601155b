"""Rating reports and history: documents about an application, which must be imported already."""

from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.history import Action
from polycat.core.model.past import PastChange
from polycat.core.model.science import Tally, Voters
from polycat.core.ratings import MOST_STARS
from polycat.core.research import science
from polycat.core.transfer.importing import Outcome
from polycat.dialects.appdb.importing import applications
from polycat.dialects.appdb.importing.references import Imported, required_id
from polycat.dialects.appdb.parse.nodes import Node
from polycat.dialects.appdb.render.applications import APPLICATION
from polycat.dialects.appdb.resources.logs import EVENTS
from polycat.dialects.appdb.resources.ratings import REPORT_TYPES
from polycat.dialects.wire.formats.times import parse_time

_ACTIONS = {event: action for action, event in EVENTS.items()}
_VOTERS = {name: voters for voters, name in REPORT_TYPES.items()}


def load_rating_report(references: Imported, node: Node) -> Outcome:
    number, voters = node.number("applicationid"), _VOTERS.get(node.get("type") or "both")
    if not number or voters is None:
        raise Invalid("A rating report needs an applicationid, and a type that AppDB has.")
    if (entry := applications.imported(references, number)) is None:
        return _too_early(references, number)
    rows = {row.number("value"): row.number("votes") for row in node.each("ratingreport:rating")}
    tally = Tally(voters, tuple(rows.get(stars) or 0 for stars in range(1, MOST_STARS + 1)))
    part = science.of(entry)
    tallies = {each.voters: each for each in (*part.tallies, tally)}
    entry = science.changed(entry, part.but(tallies=tuple(tallies.values())))
    votes = science.votes(references.caller, entry, Voters.EVERYONE)
    if votes.total() > entry.score.count:  # it is newer than the score that the application had
        total = float(sum(stars * count for stars, count in votes.items()))
        entry = entry.but(score=entry.score.but(count=votes.total(), total=total))
    return references.importer.entry(entry, dated=True)[1]


def load_change(references: Imported, node: Node) -> Outcome:
    """It never makes or alters the application: a past state may show what is hidden now."""
    values = (node.first(f"history:{name}") for name in ("oldvalue", "newvalue"))
    old, new = (value and value.first(APPLICATION) for value in values)
    identifier, at = node.get("id").strip(), parse_time(node.get("timestamp"))
    if not identifier or at is None:
        raise Invalid("A change needs an id and a timestamp.")
    if (named := new or old) is None:
        return references.skip("it does not say whose change it is.")
    if (entry := applications.imported(references, required_id(named), named.get("guid"))) is None:
        return _too_early(references, required_id(named))
    before, after = _state(references, entry, old), _state(references, entry, new)
    author = node.number("userid")
    change = PastChange(
        source=f"history:{entry.source}/{identifier}",
        entry=entry.number,
        identifier=identifier,
        created=at,
        action=_ACTIONS.get(node.get("event"), Action.UPDATED),
        person=references.person_by_id(author) if author else None,
        username=node.get("username"),
        before=before,
        after=after,
    )
    return references.importer.record(change)[1]


def _state(references: Imported, entry: Entry, node: Node | None) -> Entry | None:
    """With the entry's keys, and its date for a state that has none."""
    if node is None:
        return None
    base = applications.new(node).but(created=entry.created, modified=entry.created)
    state = applications.stated(references, base, node)
    handle = state.handle or entry.handle
    return state.but(number=entry.number, name=entry.name, uuid=entry.uuid, handle=handle)


def _too_early(references: Imported, number: int) -> Outcome:
    return references.skip(f"application {number} is not imported. Import it, then this again.")
