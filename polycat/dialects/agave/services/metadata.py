"""`/meta/v2/data` and `/meta/v2/schemas`"""

import orjson

from polycat.core.caller import Caller
from polycat.core.model.metadata import Metadata, Schema
from polycat.core.model.record import SIGNED_IN, person_label
from polycat.core.search.filters import EVERYTHING, Filter, equals, every
from polycat.core.search.query import Query, Sort
from polycat.core.services import metadata, typed_uuids
from polycat.core.services.metadata import A
from polycat.dialects.agave.arguments import body, choice
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, done, wrap_page, wrap_record
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.agave.permissions import Permissions
from polycat.dialects.agave.services import resources
from polycat.dialects.agave.services.mongo import Queries, may_hold_pattern
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.reply import Reply

LONGEST_NAME = 256
MOST_ASSOCIATIONS = 1000

_ITEM_QUERIES = Queries(
    {"name": "name", "value": "content", "associationIds": "associations", "schemaId": "schema"}
)
_SCHEMA_QUERIES = Queries({"schema": "content"})
_ORDERS = {
    "name": "name",
    "created": "created",
    "lastUpdated": "modified",
    "owner": "owner_name",
    "uuid": "typed_uuid",
}
_LIST_ARGUMENTS = (*LIST_ARGUMENTS, "q", "orderBy", "order", "privileged")


def list_items(call: Call) -> Reply:
    """List metadata, or search it with a MongoDB filter."""
    query = _query(call, Metadata, _ITEM_QUERIES)
    view = resources.page_view(call, query, lambda item: item.associations)
    return wrap_page(call, query, item_shape, view=view)


def get_item(call: Call) -> Reply:
    """Get a metadata item."""
    return _item_reply(call, _find_item(call))


def save_item(call: Call) -> Reply:
    """Add a metadata item, or replace the one in the URL."""
    fields, uuid = body(call), call.params.get("uuid")
    _require_same(fields, uuid)
    draft = parse_item(fields)
    with call.reading() as caller:
        before = metadata.editable(caller, Metadata, uuid) if uuid else None
        checked = metadata.checked_item(caller, draft, before)
    return _item_reply(call, metadata.save(call.caller, checked, uuid), 200 if uuid else 201)


def delete_item(call: Call) -> Reply:
    """Delete a metadata item."""
    metadata.remove(call.caller, _find_item(call))
    return done(call)


def list_schemas(call: Call) -> Reply:
    """List schemas, or search them with a MongoDB filter."""
    return wrap_page(call, _query(call, Schema, _SCHEMA_QUERIES), schema_shape)


def get_schema(call: Call) -> Reply:
    """Get a schema."""
    return wrap_record(call, _find_schema(call), schema_shape)


def save_schema(call: Call) -> Reply:
    """Add a JSON Schema, or replace the one in the URL."""
    fields, uuid = body(call), call.params.get("uuid")
    if is_schema_reply(fields):
        _require_same(fields, uuid)
        fields = fields.child("schema")
    elif not fields.data and not call.body.strip() and not call.uploads:
        raise fields.invalid("schema", "is required: send a JSON Schema as the body")
    checked = metadata.checked_schema(parse_schema(fields), call.limits.search_seconds)
    schema = metadata.save(call.caller, checked, uuid)
    return wrap_record(call, schema, schema_shape, 200 if uuid else 201)


def delete_schema(call: Call) -> Reply:
    """Delete a schema."""
    metadata.remove(call.caller, _find_schema(call))
    return done(call)


def parse_item(fields: Fields) -> Metadata:
    name, value = fields.required_text("name"), fields.data.get("value")
    if len(name) > LONGEST_NAME:
        raise fields.invalid("name", f"must be at most {LONGEST_NAME} characters")
    if value is None:
        raise fields.invalid("value", "is required")
    sent = fields.data.get("associationIds")  # a form has no lists
    uuids = sent.replace(",", " ").split() if type(sent) is str else fields.texts("associationIds")
    if len(uuids) > MOST_ASSOCIATIONS:
        raise fields.invalid("associationIds", f"may hold at most {MOST_ASSOCIATIONS} uuids")
    return Metadata(
        name=name,
        json=orjson.dumps(value).decode(),
        associations=tuple(typed_uuids.check(uuid, "associationIds") for uuid in uuids),
        schema=fields.text("schemaId") or None,
    )


def parse_schema(fields: Fields) -> Schema:
    return Schema(json=orjson.dumps(fields.data).decode())


def is_schema_reply(fields: Fields) -> bool:
    """Whether it is a schema as this API shows it, rather than the bare JSON Schema."""
    return "uuid" in fields and isinstance(fields.data.get("schema"), dict)


def item_shape(caller: Caller, base: str, item: Metadata) -> JsonObject:
    content = {
        "name": item.name,
        "value": orjson.Fragment(item.json),
        "associationIds": item.associations,
        "schemaId": item.schema,
    }
    shape = _shape(caller, base, item, content)
    shape["_links"]["associationIds"] = [
        {"rel": uuid, "href": resources.locate(caller, base, uuid), "title": resources.noun(uuid)}
        for uuid in item.associations
    ]
    return shape


def schema_shape(caller: Caller, base: str, schema: Schema) -> JsonObject:
    return _shape(caller, base, schema, {"schema": orjson.Fragment(schema.json)})


def _shape(caller: Caller, base: str, record: Metadata | Schema, content: JsonObject) -> JsonObject:
    own, owner = resources.url(base, record), username(caller, record.owner)
    return {
        "uuid": record.typed_uuid,
        **content,
        "internalUsername": None,
        "owner": owner,
        "created": zulu(record.created),
        "lastUpdated": zulu(record.modified),
        "_links": links(self=own, permissions=f"{own}/pems", owner=profile_url(base, owner)),
    }


def _query(call: Call, kind: type[A], queries: Queries) -> Query[A]:
    arguments = Fields(dict(call.query))
    where: Filter = EVERYTHING
    if q := arguments.text("q"):
        metadata.prepare_search(call.caller, kind, compiles_patterns=may_hold_pattern(q))
        where = queries.parse(q, call.limits.nesting)
    if not call.flag("privileged", default=True):
        own = person_label(call.caller.require_person())
        where = every(where, equals("reader", own, SIGNED_IN))
    field = _ORDERS[choice(arguments, "orderBy", _ORDERS, "lastUpdated")]
    descending = choice(arguments, "order", ("asc", "desc"), "desc") == "desc"
    return Query(kind, where, (Sort(field, descending),))


def _item_reply(call: Call, item: Metadata, status: int = 200) -> Reply:
    view = resources.view(call.caller, item.associations)
    return wrap_record(call, item, item_shape, status, view)


def _require_same(fields: Fields, uuid: str | None) -> None:
    if uuid and (fields.text("uuid") or uuid) != uuid:
        raise fields.invalid("uuid", "must be the one in the URL")


def _find_item(call: Call) -> Metadata:
    return metadata.named(call.caller, Metadata, call.params["uuid"])


def _find_schema(call: Call) -> Schema:
    return metadata.named(call.caller, Schema, call.params["uuid"])


ROUTES = [
    Route("/meta/v2/data", {"GET": list_items, "POST": save_item}, _LIST_ARGUMENTS),
    Route("/meta/v2/data/{uuid}", {"GET": get_item, "POST": save_item, "DELETE": delete_item}),
    *Permissions(_find_item, resources.url).routes("/meta/v2/data/{uuid}"),
    Route("/meta/v2/schemas", {"GET": list_schemas, "POST": save_schema}, _LIST_ARGUMENTS),
    Route(
        "/meta/v2/schemas/{uuid}", {"GET": get_schema, "POST": save_schema, "DELETE": delete_schema}
    ),
    *Permissions(_find_schema, resources.url).routes("/meta/v2/schemas/{uuid}"),
]
