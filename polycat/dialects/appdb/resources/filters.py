"""`filter/normalize` and `filter/reflect`, for each resource that can be searched."""

import base64
from collections.abc import Iterator
from typing import Any

from polycat.core.errors import Invalid
from polycat.core.research import vocabularies
from polycat.core.research.vocabularies import Glossary
from polycat.dialects.appdb import envelope
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.flt import syntax
from polycat.dialects.appdb.flt.probes import probes
from polycat.dialects.appdb.flt.scopes import APPLICATIONS_SCOPE, PEOPLE_SCOPE, VOS_SCOPE, Scope
from polycat.dialects.appdb.flt.syntax import Term
from polycat.dialects.appdb.routing import Resource
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import Attributes, branch, leaf

_FIELD = "filter:field"


def _resources(path: str, scope: Scope[Any]) -> Iterator[Resource]:
    element = f"{scope.name}:filter"

    def normalize(call: Call) -> Content:
        """Check `flt` and spell it out, in base64."""
        parts = _normalized(scope, call.query.get("flt", ""), vocabularies.glossary(call.caller))
        return envelope.single(branch(element, None, *parts))

    def reflect(_: Call) -> Content:
        """List the entities and properties that `flt` can name."""
        return envelope.single(branch(element, None, *_reflected(scope)))

    yield Resource(f"{path}/filter/normalize", "filter", {"GET": normalize}, ("flt",))
    yield Resource(f"{path}/filter/reflect", "filter", {"GET": reflect})


def _normalized(scope: Scope[Any], expression: str, glossary: Glossary) -> list[str]:
    original = _encoded("filter:originalForm", expression)
    try:
        parts = syntax.parse(expression)
        terms = [term for part in parts for term in part]
        for term in terms:
            scope.require(term.specifier)
            list(probes(term, glossary))  # refuses a bad pattern
    except Invalid as error:  # finding it is this resource's job, so the status stays 200
        return [_encoded("filter:error", str(error)), original]
    normal = " | ".join(" ".join(_spelled(scope, term) for term in part) for part in parts)
    return [original, _encoded("filter:normalForm", normal), *(_field(scope, t) for t in terms)]


def _located(scope: Scope[Any], term: Term) -> tuple[str, str]:
    return scope.locate(term.specifier or scope.name)


def _spelled(scope: Scope[Any], term: Term) -> str:
    operators = term.sign + term.comparison + "&" * term.private
    return f"{operators}{'.'.join(_located(scope, term))}:{term.written}"


def _field(scope: Scope[Any], term: Term) -> str:
    entity, name = _located(scope, term)
    attributes: Attributes = {
        "level": 1,
        "name": name,
        "operator": term.comparison or None,
        "required": bool(term.sign) or None,
        "negated": term.sign == "-" or None,
    }
    return branch(_FIELD, {"level": 0, "name": entity}, _encoded(_FIELD, term.value, attributes))


def _reflected(scope: Scope[Any]) -> Iterator[str]:
    for entity, properties in scope.entities.items():
        fields = (
            branch(_FIELD, {"level": 1, "name": name, "type": each.type})
            for name, each in properties.items()
        )
        yield branch(_FIELD, {"level": 0, "name": entity, "type": "complex"}, *fields)


def _encoded(element: str, text: str, attributes: Attributes | None = None) -> str:
    return leaf(element, base64.b64encode(text.encode()).decode(), attributes)


RESOURCES = [
    *_resources("/applications", APPLICATIONS_SCOPE),
    *_resources("/people", PEOPLE_SCOPE),
    *_resources("/vos", VOS_SCOPE),
]
