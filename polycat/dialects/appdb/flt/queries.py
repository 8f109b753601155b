"""From `flt`, `orderby` and `orderbyOp` to a query."""

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

from msgspec import structs

from polycat.core import vocabularies
from polycat.core.search.filters import EVERYTHING, NOTHING, Filter, Test, every, negate, some
from polycat.core.search.query import Boost, Query, R, Sort
from polycat.core.vocabularies import Glossary
from polycat.dialects.appdb.flt import syntax
from polycat.dialects.appdb.flt.probes import probes
from polycat.dialects.appdb.flt.properties import ANY
from polycat.dialects.appdb.flt.scopes import Scope
from polycat.dialects.appdb.flt.syntax import Term
from polycat.dialects.wire.call import Call

_LONGEST_KEPT = 200  # characters; the trees of longer expressions would fill the memory
_MOST_RANKED = 32  # terms; each costs a dozen searches


def query(call: Call, scope: Scope[R], within: Filter = EVERYTHING) -> Query[R]:
    arguments = call.query
    expression = arguments.get("flt", "")
    glossary = vocabularies.glossary(call.caller) if expression else None
    order = arguments.get("orderby", "").strip().lower()
    descending = arguments.get("orderbyOp", "").strip().upper() == "DESC"
    build = _kept if len(expression) + len(order) <= _LONGEST_KEPT else _built
    found: Query[R] = build(scope, expression, glossary, order, descending)
    if within is EVERYTHING:
        return found
    return structs.replace(found, where=every(within, found.where))


def _built(
    scope: Scope[Any], expression: str, glossary: Glossary | None, order: str, descending: bool
) -> Query[Any]:
    if glossary is None:
        return Query(scope.kind, order=_order(scope, order, descending))
    parts = syntax.parse(expression)
    where = every(*(_part(scope, terms, glossary) for terms in parts))
    ranked = [term for terms in parts for term in terms if term.sign != "-" and order == "rank"]
    boosts = (boost for term in ranked[:_MOST_RANKED] for boost in _boosts(scope, term, glossary))
    return Query(scope.kind, where, _order(scope, order, descending), tuple(boosts))


_kept = functools.lru_cache(maxsize=1024)(_built)


def _part(scope: Scope[Any], terms: list[Term], glossary: Glossary) -> Filter:
    """Any plain term, every `+` term and no `-` term. A `+` does not make plain ones optional."""
    signed: dict[str, list[Filter]] = {"": [], "+": [], "-": []}
    for term in terms:
        signed[term.sign].append(_matching(scope, term, glossary))
    plain = some(*signed[""]) if signed[""] else EVERYTHING
    return every(plain, *signed["+"], *map(negate, signed["-"]))


def _matching(scope: Scope[Any], term: Term, glossary: Glossary) -> Filter:
    tried = list(probes(term, glossary))
    if (named := scope.lookup(term.specifier)) is None:
        return NOTHING
    return some(*(negate(named.where(p)) if p.absent else named.where(p) for p in tried))


def _boosts(scope: Scope[Any], term: Term, glossary: Glossary) -> Iterator[Boost]:
    """A weight for each property that the term looks at, and once more for an exact match."""
    asked_entity, asked_name = scope.locate(term.specifier)
    tried = [probe for probe in probes(term, glossary) if not probe.absent]
    literal = [probe for probe in tried if probe.test in (Test.CONTAINS, Test.EQUALS)]
    exact = [dataclasses.replace(probe, test=Test.EQUALS) for probe in literal]
    for (entity, name), weight in scope.weights.items():
        if asked_entity in (ANY, entity) and asked_name in (ANY, name):
            where = scope.entities[entity][name].where
            yield Boost(some(*map(where, tried)), weight)
            yield Boost(some(*map(where, exact)), weight)


def _order(scope: Scope[Any], order: str, descending: bool) -> tuple[Sort, ...]:
    by_name = scope.orders["name"]
    if order == "unsorted":
        return ()
    if order == "rank":
        return (Sort(by_name),)
    field = scope.orders.get(order, by_name)
    ties = () if field in (by_name, "number") else (Sort(by_name),)
    return (Sort(field, descending), *ties)
