"""The XML schemas that replies validate against."""

import functools
from importlib import resources

from polycat.core.errors import NotFound
from polycat.dialects.appdb import envelope
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.routing import PAGING, VERSION, Resource
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import branch
from polycat.dialects.wire.reply import Reply


def list_schemas(call: Call) -> Content:
    """List the schemas."""
    root = f"{call.root}{VERSION}/schema"
    return envelope.listed(
        call, list(_schemas()), lambda n: branch("appdb:schema", {"name": n, "uri": f"{root}/{n}"})
    )


def get_schema(call: Call) -> Reply:
    """Read a schema, as a bare XSD. `appdb` is the root, and imports the others."""
    name = call.params["name"].removesuffix(".xsd")
    if name not in _schemas():
        raise NotFound(f"There is no schema '{name}'.")
    return Reply(_schemas()[name], envelope.MEDIA_TYPE)


@functools.cache
def _schemas() -> dict[str, bytes]:
    files = (resources.files("polycat.dialects.appdb") / "schemas").iterdir()
    return dict(sorted((file.name.removesuffix(".xsd"), file.read_bytes()) for file in files))


_LIST = Resource("/schema", "schema", {"GET": list_schemas}, PAGING)
RESOURCES = [_LIST]
SCHEMA_ROUTE = Route(f"{VERSION}/schema/{{name}}", {"GET": get_schema, "OPTIONS": _LIST.options})
