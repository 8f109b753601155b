"""The way of every request: route, body, credentials, handler, negotiation, reply.

Handlers are plain functions. A read on SQLite is first tried on the event loop, where most finish
in microseconds; one that overruns its moment starts again in a thread, like all other work.
"""

import asyncio
import contextvars
import math
import time
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.types import Receive, Send

from polycat.core.errors import CatalogError, Invalid
from polycat.core.rights import ANONYMOUS
from polycat.core.storage.connection import Overtime
from polycat.dialects.wire import negotiation, repeats
from polycat.dialects.wire.api import Api, Handler, Route
from polycat.dialects.wire.bodies import read_body
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import Refusal, WrongMethod
from polycat.dialects.wire.reply import Reply
from polycat.dialects.wire.sending import headers_of, send_bytes, send_reply

T = TypeVar("T")

SECONDS_ON_LOOP = 0.004
_BYTES_ON_LOOP = 256 * 1024  # of compression
_QUERY_ON_LOOP = 250  # bytes; nothing interrupts the parsing of a longer one
_SAFE = ("GET", "HEAD", "OPTIONS")
# Apart, so that writers waiting for their turn never keep readers from a thread.
_readers = ThreadPoolExecutor(12, "read")
_writers = ThreadPoolExecutor(8, "write")


async def repeat(kept: repeats.Kept, request_id: str, send: Send) -> bool:
    """Send a kept reply again; False if it is out of date."""
    started, site = time.perf_counter(), kept.call.site
    if site.is_local:
        current = repeats.may_repeat(kept, SECONDS_ON_LOOP)
    else:
        current = await _in_thread(_readers, lambda: repeats.may_repeat(kept, math.inf))
    if current:
        await send_bytes(200, kept.headers, kept.body, request_id, send)
        for observer in site.observers:
            observer(kept.call, 200, time.perf_counter() - started)
    return current


async def serve(api: Api, call: Call, request: Hashable, receive: Receive, send: Send) -> None:
    """`request` is what `repeats` would know it by, or None."""
    started = time.perf_counter()
    try:
        reply = await _answer(api, call, receive)
    except Exception as error:
        reply = refused(api, call, error)
    finally:
        for upload in call.uploads.values():
            await asyncio.to_thread(upload.file.discard)
    if api.finish:
        reply = api.finish(call, reply)
    if negotiation.wants_gzip(call, reply):
        if len(reply.body) > _BYTES_ON_LOOP:
            await asyncio.to_thread(negotiation.compress, reply)
        else:
            negotiation.compress(reply)
    headers = headers_of(api, call, reply)
    if request and api.repeatable and reply.status == 200 and reply.stream is None:
        repeats.keep(call, request, headers, reply.body)
    await send_reply(call, reply, headers, receive, send)
    for observer in call.site.observers:
        observer(call, reply.status, time.perf_counter() - started)


def preview(api: Api, call: Call, mount: str, target: str) -> Reply:
    """What the API would answer this caller at a path and query below its mount."""
    path, _, query = target.partition("?")
    inner = Call(call.site, {**call.scope, "method": "GET", "query_string": query.encode()}, {})
    inner.base, inner.root, inner.path = call.base, call.base + mount, path
    inner.actor = call.actor
    inner.use(call.caller)
    try:
        inner.read_query()
        route, inner.params = api.match(path)
        return route.handlers["GET"](inner)
    except CatalogError as error:
        return refused(api, inner, error)


async def _answer(api: Api, call: Call, receive: Receive) -> Reply:
    if call.method == "OPTIONS" and "access-control-request-method" in call.headers:
        return Reply(status=204)  # a browser's preflight: the real request will meet any error
    call.read_query()
    route, call.params = api.match(call.path)
    call.route = route.path or "/"
    handler = route.handlers.get(call.method)
    if handler is None and call.method == "HEAD":
        handler = route.handlers.get("GET")
    if handler is None and call.method == "OPTIONS":
        return Reply(status=204, headers={"allow": ", ".join(route.methods)})
    if handler is None:
        raise WrongMethod(call.method, route.methods)
    if call.method not in _SAFE:
        if admit := route.admit:
            await _in_thread(_writers, lambda: admit(call))
        await read_body(call, receive, uploads=route.uploads)
        return await _in_thread(_writers, lambda: _write(api, route, handler, call))
    if api.bare:  # in the default pool, so that a stalled database cannot keep it waiting
        return await asyncio.to_thread(handler, call)
    _check_lengths(call)
    if call.site.is_local and len(call.scope["query_string"]) <= _QUERY_ON_LOOP:
        try:
            return _read(api, route, handler, call, SECONDS_ON_LOOP)
        except Overtime:
            pass
    return await _in_thread(_readers, lambda: _read(api, route, handler, call, math.inf))


def _read(api: Api, route: Route, handler: Handler, call: Call, seconds: float) -> Reply:
    with call.site.catalog.reading(ANONYMOUS, seconds) as caller:
        call.use(caller)
        try:
            _identify(api, route, call)
            caller.actor, call.footprint = call.actor, caller.footprint
            return _shaped(api, call, handler(call))
        finally:
            call.use(None)


def _write(api: Api, route: Route, handler: Handler, call: Call) -> Reply:
    with call.reading():
        _identify(api, route, call)
    try:
        reply = _shaped(api, call, handler(call))
    except BaseException as error:
        call.end_write(error)
        raise
    call.end_write()
    return reply


def _identify(api: Api, route: Route, call: Call) -> None:
    """Bad credentials count against the rate limit too, as anonymous."""
    try:
        call.actor = (route.authenticate or api.authenticate)(call)
    except CatalogError:
        _throttle(call)
        raise
    _throttle(call)


def _throttle(call: Call) -> None:
    if call.site.throttle and not call.throttle_checked:
        call.throttle_checked = True
        call.site.throttle.check_request(call)


def _shaped(api: Api, call: Call, reply: Reply) -> Reply:
    negotiation.negotiate(api, call, reply)
    negotiation.tag(call, reply)
    return reply


def _check_lengths(call: Call) -> None:
    most = call.limits.query_length
    if len(call.scope["query_string"]) > most:
        lengths: Counter[str] = Counter()
        for name, value in call.query.multi_items():
            lengths[name] += len(value)
            if max(lengths[name], len(name)) > most:
                raise Invalid(f"{name[:50]} is longer than the limit of {most} characters.")


def refused(api: Api, call: Call, error: Exception) -> Reply:
    refusal = Refusal.of(error)
    reply = api.refuse(call, refusal)
    reply.headers.update(refusal.headers)
    negotiation.negotiate(api, call, reply)
    return reply


async def _in_thread(pool: ThreadPoolExecutor, work: Callable[[], T]) -> T:
    context = contextvars.copy_context()  # it carries the request's id to the log
    return await asyncio.get_running_loop().run_in_executor(pool, context.run, work)
