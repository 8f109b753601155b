"""The dialects' routes as an OpenAPI document, and as a page."""

import functools
import inspect
import re
from collections.abc import Iterator
from http import HTTPMethod
from importlib import metadata
from typing import NamedTuple

import orjson

from polycat.dialects.wire.api import PARAMETER, Dialect, Handler, Route
from polycat.dialects.wire.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON, Reply
from polycat.gateway.web import previews
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_STRING = {"type": "string"}
_SCHEMAS = {"digits": _STRING | {"pattern": "^[0-9]+$"}}
_UNSERVED = "Not served"  # starts the summary of a route that only explains its absence
_WITH_BODY = ("POST", "PUT", "PATCH")


class Endpoint(NamedTuple):
    path: str  # from the server's root, as `/gcat/items/{item}`
    summaries: dict[str, str]  # by method
    declared: Route


def _endpoints(dialect: Dialect) -> Iterator[Endpoint]:
    mount = f"/{dialect.mounts[0]}" if dialect.mounts else ""
    for route in dialect.routes:
        summaries = {method: _summary(handler) for method, handler in route.handlers.items()}
        yield Endpoint(mount + PARAMETER.sub(r"{\1}", route.path), summaries, route)


def _summary(handler: Handler) -> str:
    described = getattr(handler, "func", handler)  # a partial's own docstring is Python's
    return " ".join((inspect.getdoc(described) or "").partition("\n\n")[0].split())


def document(visit: Visit) -> Reply:
    dialects = visit.web.dialects
    paths = {e.path: _path_item(dialect, e) for dialect in dialects for e in _endpoints(dialect)}
    described = {
        "openapi": "3.1.0",
        "info": {
            "title": "polycat",
            "version": _version(),
            "description": "One catalog of software and data, served through legacy APIs.",
        },
        "servers": [{"url": visit.call.base}],
        "tags": [{"name": dialect.title} for dialect in dialects],
        "paths": paths,
        "components": {"securitySchemes": {d.name: _security_scheme(d) for d in dialects}},
    }
    return Reply(orjson.dumps(described), JSON, headers={"access-control-allow-origin": "*"})


def docs_page(visit: Visit) -> Reply:
    sections = [(example, _by_subject(example.dialect)) for example in previews.examples(visit)]
    return visit.show("docs.html", sections=sections)


def _by_subject(dialect: Dialect) -> dict[str, list[Endpoint]]:
    """A subject is the first segment of a path that is no version number, as `items`."""
    subjects: dict[str, list[Endpoint]] = {}
    for endpoint in _endpoints(dialect):
        word = re.search(r"[a-z][\w-]*", endpoint.declared.path)
        unserved = all(summary.startswith(_UNSERVED) for summary in endpoint.summaries.values())
        subject = _UNSERVED if unserved else word[0] if word else "/"
        subjects.setdefault(subject, []).append(endpoint)
    return subjects


@functools.cache
def _version() -> str:
    return metadata.version("polycat")


def _path_item(dialect: Dialect, endpoint: Endpoint) -> JsonObject:
    route = endpoint.declared
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": _SCHEMAS.get(span, _STRING)}
        for name, span in PARAMETER.findall(route.path)
    ]
    in_query = [{"name": n, "in": "query", "schema": _STRING} for n in dict.fromkeys(route.query)]
    item: JsonObject = {"parameters": in_path + in_query}
    for method, summary in endpoint.summaries.items():
        operation: JsonObject = {
            "tags": [dialect.title],
            "summary": summary,
            "security": [{dialect.name: []}, {}],
            "responses": {
                "2XX": {"description": f"The answer, in {dialect.title}'s form."},
                "default": {"description": f"A refusal, in {dialect.title}'s form."},
            },
        }
        if method in _WITH_BODY:
            media_type = "multipart/form-data" if route.uploads else "*/*"
            operation["requestBody"] = {"content": {media_type: {}}}
        is_standard = method in HTTPMethod.__members__  # OpenAPI has no place for gCat's PURGE
        item[method.lower() if is_standard else f"x-{method.lower()}"] = operation
    return item


def _security_scheme(dialect: Dialect) -> JsonObject:
    """Read from the way that curl sends a token."""
    credential = dialect.credential
    if header := re.search(r"([\w-]+): \$TOKEN", credential):
        return {"type": "apiKey", "in": "header", "name": header[1]}
    if argument := re.search(r"(\w+)=\$TOKEN", credential):
        return {"type": "apiKey", "in": "query", "name": argument[1]}
    return {"type": "http", "scheme": "bearer"}


VIEWS = [View("/openapi.json", document, anonymous=True), View("/docs", docs_page)]
