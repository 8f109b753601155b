"""From `flt`, `orderby` and `orderbyOp` to a query."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from msgspec import structs

from polycat.core.caller import Caller
from polycat.core.model.vocabulary import Term as VocabularyTerm
from polycat.core.research import vocabularies
from polycat.core.research.vocabularies import Glossary
from polycat.core.search.filters import EVERYTHING, NOTHING, Filter, Test, every, negate, some
from polycat.core.search.query import Boost, Query, R, Sort
from polycat.core.search.selection import weight
from polycat.dialects.appdb.flt import syntax
from polycat.dialects.appdb.flt.probes import Probe, probes
from polycat.dialects.appdb.flt.properties import ANY, Property
from polycat.dialects.appdb.flt.scopes import Scope
from polycat.dialects.appdb.flt.syntax import Term
from polycat.dialects.wire.call import Call

_RANK = "rank"
_MOST_RANKED = 32  # terms; each costs a dozen searches


def query(call: Call, scope: Scope[R], within: Filter = EVERYTHING) -> Query[R]:
    caller, arguments = call.caller, call.query
    order = arguments.get("orderby", "").strip().lower()
    order = order if order in scope.orders or order in (_RANK, "unsorted") else "name"
    descending = arguments.get("orderbyOp", "").strip().upper() == "DESC"
    found: Query[R] = _unfiltered(scope, order, descending)
    if expression := arguments.get("flt"):
        whole, ranked = found, order == _RANK
        found = caller.memo(  # the tree holds the identifiers of the terms that match
            ("flt", whole, expression, ranked),
            (VocabularyTerm,),
            lambda: _filtered(caller, scope, whole, expression, ranked),
            lambda kept: sum(map(weight, (kept.where, *(boost.where for boost in kept.boosts)))),
        )
    if within is EVERYTHING:
        return found
    return structs.replace(found, where=every(within, found.where))


@functools.cache
def _unfiltered(scope: Scope[Any], order: str, descending: bool) -> Query[Any]:
    by_name = scope.orders["name"]
    if order not in scope.orders:
        return Query(scope.kind, order=(Sort(by_name),) if order == _RANK else ())
    field = scope.orders[order]
    ties = () if field in (by_name, "number") else (Sort(by_name),)
    return Query(scope.kind, order=(Sort(field, descending), *ties))


def _filtered(
    caller: Caller, scope: Scope[R], whole: Query[R], expression: str, ranked: bool
) -> Query[R]:
    parts = syntax.parse(expression)
    positive = [term for terms in parts for term in terms if ranked and term.sign != "-"]
    with caller.timed() as check_time:
        compiler = _Compiler(scope, vocabularies.glossary(caller), check_time)
        where = every(*map(compiler.part, parts))
        boosts = tuple(boost for term in positive[:_MOST_RANKED] for boost in compiler.boosts(term))
    return structs.replace(whole, where=where, boosts=boosts)


class _Compiler(NamedTuple):
    scope: Scope[Any]
    glossary: Glossary
    check_time: Callable[[], None]

    def part(self, terms: list[Term]) -> Filter:
        """Any plain term, every `+` term and no `-` term. A `+` leaves the plain ones binding."""
        signed: dict[str, list[Filter]] = {"": [], "+": [], "-": []}
        for term in dict.fromkeys(terms):
            tried, named = self._probes(term), self.scope.lookup(term.specifier)
            signed[term.sign].append(self._matching(named, tried) if named else NOTHING)
        plain = some(*signed[""]) if signed[""] else EVERYTHING
        return every(plain, *signed["+"], *map(negate, signed["-"]))

    def boosts(self, term: Term) -> Iterator[Boost]:
        """A weight for each property that the term looks at, and once more for an exact match."""
        asked_entity, asked_name = self.scope.locate(term.specifier)
        tried = [probe for probe in self._probes(term) if not probe.absent]
        literal = [probe for probe in tried if probe.test in (Test.CONTAINS, Test.EQUALS)]
        exact = [dataclasses.replace(probe, test=Test.EQUALS) for probe in literal]
        for (entity, name), points in self.scope.weights.items():
            if asked_entity in (ANY, entity) and asked_name in (ANY, name):
                for each in (tried, exact):
                    yield Boost(self._matching(self.scope.entities[entity][name], each), points)

    def _probes(self, term: Term) -> list[Probe]:
        self.check_time()
        return list(dict.fromkeys(probes(term, self.glossary)))

    def _matching(self, named: Property, tried: list[Probe]) -> Filter:
        ways = []
        for probe in tried:
            self.check_time()
            ways.append(negate(named.where(probe)) if probe.absent else named.where(probe))
        return some(*ways)
