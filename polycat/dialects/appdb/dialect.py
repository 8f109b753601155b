"""AppDB's routes and conventions."""

from polycat.dialects.appdb import credentials, demo, envelope, jsonform
from polycat.dialects.appdb.importing.documents import read
from polycat.dialects.appdb.resources import (
    applications,
    filters,
    logs,
    people,
    publications,
    ratings,
    related,
    schemas,
    sites,
    tags,
    vocabularies,
)
from polycat.dialects.appdb.routing import VERSION
from polycat.dialects.wire.api import Dialect, Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import Refusal
from polycat.dialects.wire.reply import Reply, redirect

_SUBJECTS = (
    *(applications, sites, people, vocabularies, publications, tags),
    *(related, ratings, logs, filters, schemas),
)
_RESOURCES = [resource for subject in _SUBJECTS for resource in subject.RESOURCES]
_DATATYPES = {resource.route.path: resource.datatype for resource in _RESOURCES}
_DATATYPES[schemas.SCHEMA_ROUTE.path] = "schema"
_VERBS = ("GET", "PUT", "POST", "DELETE")


def to_latest(call: Call) -> Reply:
    """Redirect to the same resource of version 1.0."""
    query = call.scope["query_string"].decode("latin-1")
    path = VERSION + call.path.lstrip("/").removeprefix("latest")
    return redirect(call.root + path + (f"?{query}" if query else ""))


def refuse(call: Call, refusal: Refusal) -> Reply:
    return envelope.refused(call, _DATATYPES.get(call.route, ""), refusal)


DIALECT = Dialect(
    name="appdb",
    title="AppDB",
    mounts=("rest",),
    routes=[
        *(resource.route for resource in _RESOURCES),
        schemas.SCHEMA_ROUTE,
        Route("/latest/{resource:path}", dict.fromkeys(_VERBS, to_latest)),
    ],
    authenticate=credentials.authenticate,
    refuse=refuse,
    headers={"access-control-allow-origin": "*", "access-control-expose-headers": "ETag"},
    preflight={
        "access-control-allow-methods": ", ".join((*_VERBS, "OPTIONS")),
        "access-control-allow-headers": "Accept, Content-Type, If-Match, If-None-Match",
    },
    to_json=jsonform.to_json,
    credential='--url-query "accesstoken=$TOKEN"',
    example=f"/rest{VERSION}/applications?pagelength=3",
    locate=lambda entry: f"/rest{VERSION}/applications/{entry.number}",
    read=read,
    demo=demo.fill,
)
