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
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON, Reply
from polycat.gateway.web import previews
from polycat.gateway.web.metadata import bodies
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_STRING = {"type": "string"}
_SCHEMAS = {"digits": _STRING | {"pattern": "^[0-9]+$"}}
_UNSERVED = "Not served"  # starts the summary of a route that only explains its absence
_WITH_BODY = ("POST", "PUT", "PATCH")
# A route lists the arguments of all its methods together. Those not named here are GET's.
_OF_ONE_METHOD = {"social_post": "POST", "purge": "DELETE"}
_OF_EVERY_METHOD = ("naked", "pretty", "filter")
_BASIC = ("/clients/", "/token", "/revoke")  # Agave's paths that take no token


class Operation(NamedTuple):
    method: str
    summary: str
    query: list[str]
    body: bodies.Body | None


class Endpoint(NamedTuple):
    path: str  # from the server's root, as `/gcat/items/{item}`
    operations: list[Operation]
    declared: Route


def _endpoints(dialect: Dialect) -> Iterator[Endpoint]:
    mount = f"/{dialect.mounts[0]}" if dialect.mounts else ""
    for route in dialect.routes:
        path = mount + PARAMETER.sub(r"{\1}", route.path)
        yield Endpoint(path, [_operation(route, path, method) for method in route.handlers], route)


def _operation(route: Route, path: str, method: str) -> Operation:
    query = [
        name
        for name in dict.fromkeys(route.query)
        if name in _OF_EVERY_METHOD or _OF_ONE_METHOD.get(name, "GET") == method
    ]
    body = bodies.examples().get(f"{method} {path}")
    return Operation(method, _summary(route.handlers[method]), query, body)


def _summary(handler: Handler) -> str:
    described = getattr(handler, "func", handler)  # a partial's own docstring is Python's
    return " ".join((inspect.getdoc(described) or "").partition("\n\n")[0].split())


def document(visit: Visit) -> Reply:
    dialects = visit.web.dialects
    paths = {e.path: _path_item(dialect, e) for dialect in dialects for e in _endpoints(dialect)}
    schemes = {dialect.name: _security_scheme(dialect) for dialect in dialects}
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
        "components": {"securitySchemes": schemes | {"basic": {"type": "http", "scheme": "basic"}}},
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
        unserved = all(operation.summary.startswith(_UNSERVED) for operation in endpoint.operations)
        subject = _UNSERVED if unserved else word[0] if word else "/"
        subjects.setdefault(subject, []).append(endpoint)
    return subjects


@functools.cache
def _version() -> str:
    return metadata.version("polycat")


def _path_item(dialect: Dialect, endpoint: Endpoint) -> JsonObject:
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": _SCHEMAS.get(span, _STRING)}
        for name, span in PARAMETER.findall(endpoint.declared.path)
    ]
    item: JsonObject = {"parameters": in_path}
    for method, summary, query, body in endpoint.operations:
        operation: JsonObject = {
            "tags": [dialect.title],
            "summary": summary,
            "parameters": [{"name": name, "in": "query", "schema": _STRING} for name in query],
            "security": _security(dialect, endpoint),
            "responses": {
                "2XX": {"description": f"The answer, in {dialect.title}'s form."},
                "default": {"description": f"A refusal, in {dialect.title}'s form."},
            },
        }
        if body is not None and not body.page_only:
            operation["requestBody"] = body.described()
        elif method in _WITH_BODY:
            media_type = "multipart/form-data" if endpoint.declared.uploads else "*/*"
            operation["requestBody"] = {"content": {media_type: {}}}
        is_standard = method in HTTPMethod.__members__  # OpenAPI has no place for gCat's PURGE
        item[method.lower() if is_standard else f"x-{method.lower()}"] = operation
    return item


def _security(dialect: Dialect, endpoint: Endpoint) -> list[JsonObject]:
    if endpoint.path.startswith(_BASIC):
        return [{"basic": []}]
    return [{dialect.name: []}] if dialect.needs_token else [{dialect.name: []}, {}]


def _security_scheme(dialect: Dialect) -> JsonObject:
    """Read from the way that curl sends a token."""
    credential = dialect.credential
    if header := re.search(r"([\w-]+): \$TOKEN", credential):
        return {"type": "apiKey", "in": "header", "name": header[1]}
    if argument := re.search(r"(\w+)=\$TOKEN", credential):
        return {"type": "apiKey", "in": "query", "name": argument[1]}
    return {"type": "http", "scheme": "bearer"}


VIEWS = [View("/openapi.json", document, anonymous=True), View("/docs", docs_page)]
