"""What every collection shares: tokens, errors, keys, states and paging."""

import re
from typing import TypeVar

import orjson

from polycat.core.caller import ANY_STATE, LIVE, Caller
from polycat.core.errors import Conflict, Invalid, NameInTrash, NotFound, Unauthenticated
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Collective
from polycat.core.model.profiles import Profile
from polycat.core.model.record import Flag, Record
from polycat.core.rights import Actor
from polycat.core.search.query import Page, Query, Window
from polycat.dialects.wire import urls
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.refusals import Refusal
from polycat.dialects.wire.reply import JSON, Form, Reply, json_array, json_reply, text_reply

N = TypeVar("N", bound=Entry | Collective)

PAGING = ("limit", "offset", "count")
DRAFTS = frozenset({Flag.DRAFT})
STATES = {"active": LIVE, "draft": DRAFTS, "deleted": frozenset({Flag.DELETED})}

_DEFAULT_LIMIT = 10
_PAST_THE_END = 2**40
_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_UUID_LENGTH = 36


def authenticate(call: Call) -> Actor:
    secret = call.headers.get("gcube-token", "").strip() or call.authorization("bearer")
    if not secret:
        raise Unauthenticated("Send a token, as 'gcube-token: T' or 'Authorization: Bearer T'.")
    return call.token_actor(secret)


def refuse(call: Call, refusal: Refusal) -> Reply:
    message = refusal.message
    if refusal.status == 403:
        message = "HTTP 403 Forbidden"  # the AGINFRA harvester compares this text
    elif isinstance(refusal.error, NameInTrash):
        message += (
            f' To restore it, PATCH {call.route}/NAME with {{"state": "active"}}.'
            f" To free the name, purge it: DELETE {call.route}/NAME?purge=true."
        )
    reply = text_reply(message, refusal.status)
    if refusal.status == 401:
        reply.headers["www-authenticate"] = "Bearer"
    return reply


def finish(call: Call, reply: Reply) -> Reply:
    if call.method == "HEAD" and reply.status == 200:
        return Reply(status=204, headers=reply.headers)
    return reply


# Instances


def find(caller: Caller, kind: type[N], key: str, *, deleted: bool = False) -> N:
    """By name or by id. An id comes first, so that no name can capture another's address."""
    first, second = ("uuid", "name") if len(key) == _UUID_LENGTH else ("name", "uuid")
    for field in (first, second):
        try:
            record = caller.find(kind, field, key, ANY_STATE if deleted else DRAFTS)
        except NotFound:
            continue
        if record.flags <= DRAFTS or Flag.DELETED in record.flags:
            return record
    raise NotFound(f"There is no {'item' if kind is Entry else kind.kind.name} '{key}'.")


def require_own_address(caller: Caller, kind: type[N], name: str, uuid: str = "") -> None:
    """For a new one. A path takes a name or an id, so neither may be another's."""
    if caller.lookup_by(kind, "uuid", name, ANY_STATE):
        raise Conflict(f"The name '{name}' is taken: it is the id of another.")
    if uuid and any(caller.lookup_by(kind, key, uuid, ANY_STATE) for key in ("uuid", "name")):
        raise Conflict(f"The id '{uuid}' is taken.")


def state(record: Record) -> str:
    if Flag.DELETED in record.flags:
        return "deleted"
    return "draft" if Flag.DRAFT in record.flags else "active"


def restores(body: Fields) -> bool:
    return body.text("state") in ("active", "draft")


def purges(call: Call) -> bool:
    return call.method == "PURGE" or call.flag("purge")


def require_name(body: Fields, name: str, *, partial: bool = False) -> None:
    """For an update, which never renames."""
    if (body.text("name", name) if partial else body.required_text("name")) != name:
        raise body.invalid("name", f"must stay '{name}'")


def created(call: Call, reply: Reply, key: str) -> Reply:
    reply.status = 201
    reply.headers["location"] = f"{call.root}{call.path.rstrip('/')}/{urls.segment(key)}"
    return reply


def no_content() -> Reply:
    return Reply(status=204)


# Lists


def window(call: Call, *, in_pages: bool = False) -> Window:
    """`offset` counts pages in the list of items, and rows in all others."""
    limit, offset = _integer(call, "limit", _DEFAULT_LIMIT), max(_integer(call, "offset", 0), 0)
    if limit < -1:
        raise Invalid("limit must be a number of rows, or -1 for all.")
    if limit <= 0:
        return Window(_PAST_THE_END if in_pages and offset else offset)
    return Window(offset * limit if in_pages else offset, limit)


def count_reply(count: int) -> Reply:
    return json_reply({"count": count})


def array_reply(parts: list[bytes]) -> Reply:
    return Reply(json_array(parts), JSON, form=Form.JSON)


def list_reply(call: Call, objects: list[dict[str, object]]) -> Reply:
    return count_reply(len(objects)) if call.flag("count") else json_reply(objects)


def names(caller: Caller, page: Page[Entry | Collective | Profile]) -> list[bytes]:
    return caller.rendered(page, "gcat name", _name)


def names_reply(call: Call, query: Query[Entry | Collective | Profile], rows: Window) -> Reply:
    page = call.caller.search(query, rows)
    return count_reply(page.total) if call.flag("count") else array_reply(names(call.caller, page))


def _name(record: Entry | Collective | Profile) -> bytes:
    return orjson.dumps(record.name)


def _integer(call: Call, name: str, default: int) -> int:
    text = call.query.get(name, "").strip()
    if text and not _INTEGER.fullmatch(text):
        raise Invalid(f"{name} must be a whole number.")
    return int(text) if text else default
