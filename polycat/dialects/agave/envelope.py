"""The wrapper around every reply, and the `naked`, `pretty` and `filter` arguments."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, cast

import orjson

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.record import Record
from polycat.core.search.query import Page, Query, R, Window
from polycat.dialects.agave.arguments import window
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON, EntryList, Form, Reply, json_array

# A record as JSON, given the base of its links. All callers share what it returns.
Shape = Callable[[Caller, str, R], JsonObject]

VERSION = "2.2.27-polycat"
REPLY_ARGUMENTS = ("naked", "pretty", "filter")
LIST_ARGUMENTS = ("offset", "limit", *REPLY_ARGUMENTS)

_SUCCESS = b'{"status":"success","message":null,"version":"%b","result":%%b}' % VERSION.encode()


def wrap(call: Call, result: object, status: int = 200, record: Record | None = None) -> Reply:
    return _reply(call, orjson.dumps(result), status, record)


def done(call: Call) -> Reply:
    """The reply to a delete. On a null result agavepy would hand back the whole wrapper."""
    return wrap(call, {})


def wrap_record(
    call: Call, record: R, shape: Shape[R], status: int = 200, view: Hashable = None
) -> Reply:
    """`view` holds whatever the shape takes from the caller, or from records of other kinds."""
    body = call.caller.rendered_one(record, _view(call, shape, view), _renderer(call, shape))
    return _reply(call, body, status, record)


def wrap_page(
    call: Call,
    query: Query[R],
    shape: Shape[R],
    summary: Shape[R] | None = None,
    view: Hashable = None,
) -> Reply:
    """The page that `offset` and `limit` ask for: summaries, unless `filter` picks the fields."""
    if summary is not None and not call.query.get("filter"):
        shape = summary
    page = call.caller.search(query, window(call))
    parts = call.caller.rendered(page, _view(call, shape, view), _renderer(call, shape))
    reply = _reply(call, json_array(parts))
    if query.kind is Entry:
        reply.entries = EntryList(cast(Page[Entry], page), Window._asdict)
    return reply


def wrap_list(call: Call, items: Sequence[object]) -> Reply:
    """A page of a short list that one record holds."""
    offset, limit = window(call)
    return wrap(call, items[offset:][:limit])


def error_wrapper(message: str) -> JsonObject:
    return {"status": "error", "message": message, "version": VERSION, "result": {}}


def formatted(call: Call, body: bytes) -> bytes:
    if call.flag("pretty"):
        return orjson.dumps(orjson.loads(body), option=orjson.OPT_INDENT_2)
    return body


def _view(call: Call, shape: Shape[R], view: Hashable) -> Hashable:
    return shape, call.root, call.actor.signed_in, view


def _renderer(call: Call, shape: Shape[R]) -> Callable[[R], bytes]:
    return lambda record: orjson.dumps(shape(call.caller, call.root, record))


def _reply(call: Call, result: bytes, status: int = 200, record: Record | None = None) -> Reply:
    if not call.query:
        return Reply(_SUCCESS % result, JSON, status, form=Form.JSON, record=record)
    if names := call.query.get("filter"):
        paths = [name.strip().split(".") for name in names.split(",")]
        result = orjson.dumps(_picked(orjson.loads(result), paths))
    body = result if call.flag("naked") else _SUCCESS % result
    return Reply(formatted(call, body), JSON, status, form=Form.JSON, record=record)


def _picked(value: Any, paths: list[list[str]]) -> Any:
    """What the paths name of an object, or of each object in a list."""
    if [] in paths or ["*"] in paths:
        return value
    if isinstance(value, list):
        return [_picked(item, paths) for item in value if isinstance(item, dict | list)]
    below: dict[str, list[list[str]]] = {}
    for key, *rest in paths:
        if rest[:1] == ["[]"]:  # the documentation's way to say "in each element"
            del rest[0]
        if key in value and (not rest or isinstance(value[key], dict | list)):
            below.setdefault(key, []).append(rest)
    return {key: _picked(value[key], rests) for key, rests in below.items()}
