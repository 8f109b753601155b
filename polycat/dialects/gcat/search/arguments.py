"""The arguments of the item list, as one query."""

import functools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from polycat.core.caller import LIVE
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.record import Box, Visibility, now
from polycat.core.search.filters import EVERYTHING, Filter, equals, every, overlaps, some
from polycat.core.search.query import Boost, Query, Sort
from polycat.core.text import lower
from polycat.dialects.gcat.conventions import DRAFTS
from polycat.dialects.gcat.search import relevance
from polycat.dialects.gcat.search.solr import Expression, parse
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import parse_boolean, parse_json

NAMES = ("q", "fq", "fq_list", "sort", "ext_bbox", "include_private", "include_drafts", "own_only")

_DEFAULT_SORT = "score desc, metadata_modified desc"
_SORTS = {
    "name": "name",
    "title": "sort_title",
    "title_string": "sort_title",
    "metadata_created": "created",
    "metadata_modified": "modified",
}
_BY_ORGANIZATION = frozenset({"organization", "owner_org"})
_WILDCARD_WORD = re.compile(r"\w[*?]|[*?]\w")
_MOST_WILDCARDS = 100  # each may become dozens of conditions
_WORTH_KEEPING = 100  # characters; longer searches seldom repeat, and their trees are large


class _Search(NamedTuple):
    arguments: tuple[tuple[str, str], ...]
    person: int | None  # for `own_only`
    home: int | None  # the organization to list when the search names none
    nesting: int


def item_query(call: Call) -> Query[Entry]:
    actor = call.actor
    search = _Search(
        tuple(pair for pair in call.query.multi_items() if pair[0] in NAMES),
        actor.person if "own_only" in call.query else None,
        actor.organization if call.site.options.gcat_own_organization else None,
        call.limits.nesting,
    )
    text = "".join([value for _, value in search.arguments])
    small = len(text) <= _WORTH_KEEPING and not _WILDCARD_WORD.search(text)
    if "NOW" in text.replace("\\", ""):
        call.caller.holds_until(now())
        return _query(search)
    return _kept_query(search) if small else _query(search)


def _query(search: _Search) -> Query[Entry]:
    if sum(len(_WILDCARD_WORD.findall(value)) for _, value in search.arguments) > _MOST_WILDCARDS:
        raise Invalid(f"q and fq may hold at most {_MOST_WILDCARDS} wildcards within words.")
    last = dict(search.arguments)
    text = last.get("q", "").strip()
    wanted, filters = parse("q", text, search.nesting), list(_filters(search))
    # A whole title finds its entry, whatever operators it seems to hold.
    titled = [equals("sort_title", lower(text))] if wanted.has_syntax else []
    parts = [some(wanted.where, *titled), *(f.where for f in filters), _box(last.get("ext_bbox"))]
    if not parse_boolean(last.get("include_private")):
        parts.append(equals("visibility", Visibility.PUBLIC.value))
    if parse_boolean(last.get("own_only")):
        parts.append(some(equals("owner", search.person), equals("added_by", search.person)))
    if search.home and all(_BY_ORGANIZATION.isdisjoint(e.fields) for e in (wanted, *filters)):
        parts.append(equals("organization", search.home))
    order, by_score = _order(last.get("sort", "").strip() or _DEFAULT_SORT)
    boosts = relevance.boosts(text, wanted.words) if by_score else ()
    return Query(
        Entry,
        every(*parts),
        order,
        tuple(Boost(where, weight * by_score) for where, weight in boosts),
        admit=DRAFTS if parse_boolean(last.get("include_drafts")) else LIVE,
    )


_kept_query = functools.lru_cache(maxsize=4096)(_query)


def _filters(search: _Search) -> Iterator[Expression]:
    for name, value in search.arguments:
        if name in ("fq", "fq_list"):
            for text in _json_texts(value, search.nesting) if name == "fq_list" else [value]:
                yield parse(name, text.strip(), search.nesting)


def _json_texts(value: str, nesting: int) -> list[str]:
    """The members of a JSON array; any other value stands for itself."""
    try:
        texts = parse_json(value, nesting, cleaning=True)
    except Invalid:
        return [value]
    if isinstance(texts, list) and not all(isinstance(text, str) for text in texts):
        raise Invalid("fq_list must be a list of strings.")
    return texts if isinstance(texts, list) else [value]


def _box(text: str | None) -> Filter:
    if not text or text.isspace():
        return EVERYTHING
    try:
        edges = [float(edge) for edge in text.split(",")]
    except ValueError:
        edges = []
    if len(edges) != len(Box._fields) or not all(map(math.isfinite, edges)):
        raise Invalid("ext_bbox must be four numbers: west,south,east,north.")
    west, south, east, north = edges
    return overlaps(Box(west, min(south, north), east, max(south, north)))


def _order(text: str) -> tuple[tuple[Sort, ...], int]:
    """The sorts, and what goes before them: best matches (1), worst matches (-1) or nothing."""
    sorts: dict[str, bool] = {}
    by_score = 0
    for clause in text.split(","):
        match clause.lower().split():
            case ["score" | "relevance" as field, "asc" | "desc" as direction]:
                worst_first = (field, direction) == ("score", "asc")
                by_score = by_score if sorts else -1 if worst_first else 1
            case [field, "asc" | "desc" as direction] if field in _SORTS:
                sorts.setdefault(_SORTS[field], direction == "desc")
            case _:
                raise Invalid(
                    f"sort must be FIELD asc or FIELD desc, with {', '.join(_SORTS)} or score:"
                    f" '{clause.strip()}'"
                )
    sorts.setdefault("name", False)  # so that pages never overlap
    return tuple(Sort(*pair) for pair in sorts.items()), by_score
