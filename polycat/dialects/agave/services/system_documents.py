"""A system as JSON, in and out. Only the fields named here are read, so secrets never get in."""

from polycat.core.caller import Caller
from polycat.core.model.systems import (
    Compute,
    Endpoint,
    Queue,
    Relay,
    Setup,
    System,
    SystemStatus,
    SystemType,
)
from polycat.core.services import systems
from polycat.dialects.agave.arguments import choice, gigabytes, optional_text
from polycat.dialects.agave.links import links, metadata_about, profile_url, system_url, username
from polycat.dialects.agave.services.fields import member, ranged
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import zulu

# JSON keys by the field that holds them.
ENDPOINT_TEXTS = {"root_dir": "rootDir", "home_dir": "homeDir"}
ENDPOINT_EXTRAS = {
    "work_dir": "workDir",
    "scratch_dir": "scratchDir",
    "public_apps_dir": "publicAppsDir",
    "container": "container",
    "zone": "zone",
    "resource": "resource",
}
COMPUTE_TEXTS = {
    "environment": "environment",
    "startup_script": "startupScript",
    "work_dir": "workDir",
    "scratch_dir": "scratchDir",
}
COMPUTE_COUNTS = {"max_jobs": "maxSystemJobs", "max_user_jobs": "maxSystemJobsPerUser"}
QUEUE_TEXTS = {
    "mapped_name": "mappedName",
    "description": "description",
    "max_requested_time": "maxRequestedTime",
    "custom_directives": "customDirectives",
}
QUEUE_COUNTS = {
    "max_jobs": "maxJobs",
    "max_user_jobs": "maxUserJobs",
    "max_nodes": "maxNodes",
    "max_processors_per_node": "maxProcessorsPerNode",
}
_EXECUTION_TYPES = ("HPC", "CONDOR", "CLI", "ATMOSPHERE")
_CERTIFICATES = "X509"


def parse_setup(fields: Fields) -> Setup:
    executes = member(fields, "type", SystemType) is SystemType.EXECUTION
    return Setup(
        title=fields.required_text("name"),
        status=member(fields, "status", SystemStatus, SystemStatus.UP),
        description=optional_text(fields, "description"),
        site=optional_text(fields, "site"),
        storage=_endpoint(fields, "storage"),
        compute=_compute(fields) if executes else None,
    )


def _compute(fields: Fields) -> Compute:
    compute = Compute(
        login=_endpoint(fields, "login"),
        execution_type=choice(fields, "executionType", _EXECUTION_TYPES),
        scheduler=fields.required_text("scheduler").upper(),
        queues=tuple(map(_queue, fields.children("queues"))),
    )
    if fields.data.get("queues") is None:
        raise fields.invalid("queues", "is required")
    if len({queue.name for queue in compute.queues}) < len(compute.queues):
        raise fields.invalid("queues", "must each have a name of their own")
    return compute.but(**_texts(fields, COMPUTE_TEXTS), **_counts(fields, COMPUTE_COUNTS))


def _queue(fields: Fields) -> Queue:
    return Queue(
        name=fields.required_text("name"),
        default=fields.boolean("default"),
        max_memory_per_node=gigabytes(fields, "maxMemoryPerNode"),
    ).but(**_texts(fields, QUEUE_TEXTS), **_counts(fields, QUEUE_COUNTS))


def _endpoint(parent: Fields, key: str) -> Endpoint:
    if parent.data.get(key) is None:
        raise parent.invalid(key, "is required")
    fields = parent.child(key)
    auth = fields.child("auth")
    auth_type = auth.text("type").upper() or None
    certified = auth_type == _CERTIFICATES
    return Endpoint(
        host=fields.required_text("host"),
        port=ranged(fields, "port", 0, 65535),
        protocol=fields.text("protocol").upper() or None,
        mirror=fields.boolean("mirror"),
        proxy=_relay(fields.child("proxy"), "host"),
        auth_type=auth_type,
        auth_server=_relay(auth.child("server"), "endpoint") if certified else None,
        ca_certs=optional_text(auth, "caCerts") if certified else None,
    ).but(**_texts(fields, ENDPOINT_TEXTS | ENDPOINT_EXTRAS))


def _relay(fields: Fields, host_key: str) -> Relay | None:
    if not fields.data:
        return None
    return Relay(
        name=optional_text(fields, "name"),
        host=optional_text(fields, host_key),
        port=ranged(fields, "port", 0, 65535),
        protocol=fields.text("protocol").upper() or None,
    )


def _texts(fields: Fields, keys: dict[str, str]) -> dict[str, str | None]:
    return {field: optional_text(fields, key) for field, key in keys.items()}


def _counts(fields: Fields, keys: dict[str, str]) -> dict[str, int | None]:
    """-1 stands for no limit."""
    return {field: ranged(fields, key, -1, 2**53) for field, key in keys.items()}


# Shapes. Their view is `systems.defaults`.


def url(base: str, system: System) -> str:
    return system_url(base, system.name) or ""


def summary(caller: Caller, base: str, system: System) -> JsonObject:
    setup = system.setup
    return {
        "id": system.name,
        "name": setup.title,
        "type": setup.type.name,
        "description": setup.description,
        "status": setup.status.name,
        "public": system.is_public,
        "default": system.number in systems.defaults(caller),
        "lastUpdated": zulu(system.modified),
        "_links": links(self=url(base, system)),
    }


def full(caller: Caller, base: str, system: System) -> JsonObject:
    setup, own, owner = system.setup, url(base, system), username(caller, system.owner)
    shape = summary(caller, base, system)
    del shape["_links"]
    return {
        **shape,
        "uuid": system.typed_uuid,
        "site": setup.site,
        "owner": owner,
        "revision": system.edition,
        "available": not system.flags,
        "globalDefault": system.global_default,
        "lastModified": zulu(system.modified),
        "storage": _endpoint_shape(setup.storage, holds_files=True),
        **(_compute_shape(setup.compute) if setup.compute else {}),
        "_links": links(
            self=own,
            roles=f"{own}/roles",
            credentials=f"{own}/credentials",
            history=f"{own}/history",
            metadata=metadata_about(base, system.typed_uuid),
            owner=profile_url(base, owner),
        ),
    }


def queue_shape(queue: Queue) -> JsonObject:
    return {
        "name": queue.name,
        "default": queue.default,
        "maxMemoryPerNode": queue.max_memory_per_node,
        **_shown(queue, QUEUE_COUNTS | QUEUE_TEXTS),
    }


def _compute_shape(compute: Compute) -> JsonObject:
    return {
        "executionType": compute.execution_type,
        "scheduler": compute.scheduler,
        **_shown(compute, COMPUTE_TEXTS | COMPUTE_COUNTS),
        "login": _endpoint_shape(compute.login, holds_files=False),
        "queues": list(map(queue_shape, compute.queues)),
    }


def _endpoint_shape(endpoint: Endpoint, *, holds_files: bool) -> JsonObject:
    files = _shown(endpoint, ENDPOINT_TEXTS) | {"mirror": endpoint.mirror} if holds_files else {}
    stated = _shown(endpoint, ENDPOINT_TEXTS | ENDPOINT_EXTRAS)
    auth: JsonObject = {"type": endpoint.auth_type}
    if endpoint.auth_type == _CERTIFICATES:
        auth["server"] = _relay_shape(endpoint.auth_server, "endpoint")
        auth["caCerts"] = endpoint.ca_certs
    return {
        "host": endpoint.host,
        "port": endpoint.port,
        "protocol": endpoint.protocol,
        **files,
        **{key: value for key, value in stated.items() if value is not None},
        "proxy": _relay_shape(endpoint.proxy, "host"),
        "auth": auth,
    }


def _relay_shape(relay: Relay | None, host_key: str) -> JsonObject | None:
    if relay is None:
        return None
    protocol = {"protocol": relay.protocol} if relay.protocol else {}
    return {"name": relay.name, host_key: relay.host, "port": relay.port, **protocol}


def _shown(part: object, keys: dict[str, str]) -> JsonObject:
    return {key: getattr(part, field) for field, key in keys.items()}
