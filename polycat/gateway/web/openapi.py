"""The dialects' routes as an OpenAPI document, and as a page."""

import functools
import inspect
import re
from collections.abc import Iterator
from http import HTTPMethod
from importlib import metadata
from typing import NamedTuple

import orjson

from polycat.dialects.wire.api import PARAMETER, Dialect, Route
from polycat.dialects.wire.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON, Reply
from polycat.gateway.web import previews
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_STRING = {"type": "string"}
_SCHEMAS = {"digits": _STRING | {"pattern": "^[0-9]+$"}}
_WITH_BODY = ("POST", "PUT", "PATCH")


class Operation(NamedTuple):
    method: str
    path: str  # from the server's root, as `/gcat/items/{item}`
    summary: str
    route: Route

    @property
    def arguments(self) -> tuple[str, ...]:
        """A route lists those of its GET, if it has one."""
        reads = self.method in ("GET", "HEAD") or "GET" not in self.route.handlers
        return self.route.query if reads else ()


def operations(dialect: Dialect) -> Iterator[Operation]:
    mount = f"/{dialect.mounts[0]}" if dialect.mounts else ""
    for route in dialect.routes:
        path = mount + PARAMETER.sub(r"{\1}", route.path)
        for method, handler in route.handlers.items():
            described = getattr(handler, "func", handler)  # a partial's own docstring is Python's
            summary = (inspect.getdoc(described) or "").partition("\n\n")[0]
            yield Operation(method, path, " ".join(summary.split()), route)


def document(visit: Visit) -> Reply:
    dialects = visit.web.dialects
    paths: dict[str, JsonObject] = {}
    for dialect in dialects:
        for operation in operations(dialect):
            item = paths.setdefault(operation.path, {})
            method = operation.method.lower()  # OpenAPI has no place for gCat's PURGE
            key = method if operation.method in HTTPMethod.__members__ else f"x-{method}"
            item.setdefault(key, _described(dialect, operation))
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


def _by_subject(dialect: Dialect) -> dict[str, list[Operation]]:
    """A subject is the first word of a path, as `items`."""
    subjects: dict[str, list[Operation]] = {}
    for operation in operations(dialect):
        word = re.match(r"(?:/[0-9.]+)?/([a-z]\w*)", operation.route.path)
        subjects.setdefault(word[1] if word else "/", []).append(operation)
    return subjects


@functools.cache
def _version() -> str:
    return metadata.version("polycat")


def _described(dialect: Dialect, operation: Operation) -> JsonObject:
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": _SCHEMAS.get(span, _STRING)}
        for name, span in PARAMETER.findall(operation.route.path)
    ]
    in_query = [{"name": name, "in": "query", "schema": _STRING} for name in operation.route.query]
    described: JsonObject = {
        "tags": [dialect.title],
        "summary": operation.summary,
        "parameters": in_path + in_query,
        "security": [{dialect.name: []}, {}],
        "responses": {
            "2XX": {"description": f"The answer, in {dialect.title}'s form."},
            "default": {"description": f"A refusal, in {dialect.title}'s form."},
        },
    }
    if operation.method in _WITH_BODY:
        media_type = "multipart/form-data" if operation.route.uploads else "*/*"
        described["requestBody"] = {"content": {media_type: {}}}
    return described


def _security_scheme(dialect: Dialect) -> JsonObject:
    """Read from the way that curl sends a token."""
    credential = dialect.credential
    if header := re.search(r"([\w-]+): \$TOKEN", credential):
        return {"type": "apiKey", "in": "header", "name": header[1]}
    if argument := re.search(r"(\w+)=\$TOKEN", credential):
        return {"type": "apiKey", "in": "query", "name": argument[1]}
    return {"type": "http", "scheme": "bearer"}


VIEWS = [View("/openapi.json", document, anonymous=True), View("/docs", docs_page)]
