"""An entry as Agave shows it. What an entry from another dialect lacks is null or a default."""

import orjson

from polycat.core import apps
from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.execution import PLAIN, PORT_GROUPS, Port
from polycat.core.model.record import Visibility
from polycat.dialects.agave.links import (
    app_url,
    links,
    metadata_about,
    profile_url,
    system_url,
    username,
)
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.formats.times import zulu

# Each table gives the stored field behind a key. Shapes, definitions and search all read them.
ENTRY_TEXTS = {
    "label": "title",
    "shortDescription": "summary",
    "longDescription": "description",
    "helpURI": "homepage",
    "icon": "icon",
}
EXECUTION_TEXTS = {
    "executionSystem": "system",
    "deploymentSystem": "deployment_system",
    "deploymentPath": "deployment_path",
    "templatePath": "template_path",
    "testPath": "test_path",
    "defaultQueue": "queue",
    "defaultMaxRunTime": "max_run_time",
}
EXECUTION_KEYWORDS = {"executionType": "type", "parallelism": "parallelism"}
EXECUTION_NUMBERS = {
    "defaultNodeCount": "nodes",
    "defaultProcessorsPerNode": "processors_per_node",
    "defaultMemoryPerNode": "gigabytes_per_node",
}
EXECUTION_LISTS = {"ontology": "ontology", "modules": "modules"}
EXECUTION_FIELDS = {
    **EXECUTION_KEYWORDS,
    **EXECUTION_TEXTS,
    "checkpointable": "checkpointable",
    **EXECUTION_NUMBERS,
    **EXECUTION_LISTS,
}


def summary(_: Caller, base: str, entry: Entry) -> JsonObject:
    execution = entry.execution or PLAIN
    return {
        "id": entry.app_id,
        "name": apps.name_of(entry),
        "version": entry.version or None,
        "revision": execution.revision,
        "executionSystem": execution.system,
        "shortDescription": _text(entry, "summary"),
        "isPublic": entry.visibility is Visibility.PUBLIC,
        "label": _text(entry, "title"),
        "lastModified": zulu(entry.modified),
        "_links": {"self": {"href": app_url(base, entry.app_id)}},
    }


def full(caller: Caller, base: str, entry: Entry) -> JsonObject:
    shape = summary(caller, base, entry)
    url, owner = shape.pop("_links")["self"]["href"], username(caller, entry.owner)
    execution = entry.execution or PLAIN
    return {
        **shape,
        "uuid": entry.typed_uuid,
        "owner": owner,
        "available": not entry.flags,
        **definition(entry),
        "_links": links(
            self=url,
            owner=profile_url(base, owner),
            permissions=f"{url}/pems",
            history=f"{url}/history",
            executionSystem=system_url(base, execution.system),
            storageSystem=system_url(base, execution.deployment_system),
            metadata=metadata_about(base, entry.typed_uuid),
        ),
    }


def definition(entry: Entry) -> JsonObject:
    """The keys that a client may write."""
    execution = entry.execution or PLAIN
    return {
        "name": apps.name_of(entry),
        "version": entry.version or None,
        **{key: _text(entry, field) for key, field in ENTRY_TEXTS.items()},
        "tags": entry.tag_texts,
        **{key: getattr(execution, field) for key, field in EXECUTION_FIELDS.items()},
        **{
            group: [port_shape(p, group) for p in getattr(execution, group)]
            for group in PORT_GROUPS
        },
    }


def _text(entry: Entry, field: str) -> str | None:
    return getattr(entry, field) or ("" if field in (entry.execution or PLAIN).blank else None)


def port_shape(port: Port, group: str) -> JsonObject:
    value: JsonObject = {
        "default": port.default,
        "validator": port.validator,
        "visible": port.visible,
        "required": port.required,
        "order": port.order,
        "enquote": port.enquote,
    }
    semantics: JsonObject = {
        "minCardinality": port.min_cardinality,
        "maxCardinality": port.max_cardinality,
        "ontology": port.ontology,
    }
    if group == "parameters":
        value["type"] = port.type
    else:
        semantics["fileTypes"] = port.file_types
    if port.choices or port.type == "enumeration":
        value["enum_values"] = [{choice.key: choice.value} for choice in port.choices]
    details = {
        "label": port.label,
        "description": port.description,
        "argument": port.argument,
        "showArgument": port.show_argument,
        "repeatArgument": port.repeat_argument,
    }
    shape: JsonObject = {"id": port.id, "value": value, "details": details, "semantics": semantics}
    for extra in port.extras:
        section, _, key = extra.key.partition(".")
        shape[section][key] = orjson.loads(extra.value)
    return shape
