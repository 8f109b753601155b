"""Reading the inputs, parameters and outputs of a definition."""

from collections.abc import Iterator

import orjson

from polycat.core.model.execution import PORT_GROUPS, Port, Scalar
from polycat.core.model.record import Extra
from polycat.dialects.agave.apps.shapes import port_shape
from polycat.dialects.agave.arguments import choice, integer, optional_text
from polycat.dialects.wire.formats.jsondata import Fields

_TYPES = ("string", "number", "bool", "flag", "enumeration")
_UNBOUNDED = -1
_SECTIONS = ("value", "details", "semantics")
# The keys that have a meaning here. Real definitions hold others too, which are kept as they are.
_KNOWN = {group: port_shape(Port(id=""), group) for group in PORT_GROUPS}
_NO_EXTRA_OF_PARAMETERS = ("enumValues", "enum_values", "fileTypes")


def read_ports(fields: Fields, group: str) -> tuple[Port, ...]:
    ports: dict[str, Port] = {}
    for item in fields.children(group):
        port = _port(item, group)
        if ports.setdefault(port.id, port) is not port:
            raise item.invalid("id", f"repeats '{port.id}'")
    return tuple(sorted(ports.values(), key=lambda port: port.order))


def _port(item: Fields, group: str) -> Port:
    value, details, semantics = map(item.child, _SECTIONS)
    is_parameter, required = group == "parameters", value.boolean("required")
    return Port(
        id=item.required_text("id"),
        type=choice(value, "type", _TYPES) if is_parameter else None,
        default=_default(value),
        choices=tuple(_choices(value)) if is_parameter else (),
        validator=optional_text(value, "validator"),
        visible=value.boolean("visible", default=True),
        required=required,
        order=integer(value, "order", 0),
        enquote=value.boolean("enquote"),
        label=optional_text(details, "label"),
        description=optional_text(details, "description"),
        # Definitions in the wild also spell these two `attribute` and `showAttribute`.
        argument=optional_text(details, "argument" if "argument" in details else "attribute"),
        show_argument=details.boolean("showArgument", details.boolean("showAttribute")),
        repeat_argument=details.boolean("repeatArgument"),
        min_cardinality=integer(semantics, "minCardinality", int(required)),
        max_cardinality=integer(
            semantics, "maxCardinality", _UNBOUNDED if group == "inputs" else 1
        ),
        ontology=tuple(semantics.texts("ontology")),
        file_types=() if is_parameter else tuple(semantics.texts("fileTypes")),
        extras=tuple(_extras(item, group)),
    )


def _extras(item: Fields, group: str) -> Iterator[Extra]:
    left_out = _NO_EXTRA_OF_PARAMETERS if group == "parameters" else ()
    for section in _SECTIONS:
        for key, value in item.child(section).data.items():
            if key not in _KNOWN[group][section] and key not in left_out:
                yield Extra(f"{section}.{key}", orjson.dumps(value).decode())


def _default(value: Fields) -> Scalar | tuple[Scalar, ...]:
    default = value.data.get("default")
    items = default if isinstance(default, list) else [default]
    if any(isinstance(item, dict | list) for item in items):
        raise value.invalid("default", "must be a string, a number, a boolean or a list of those")
    return tuple(default) if isinstance(default, list) else default


def _choices(value: Fields) -> Iterator[Extra]:
    key = "enumValues" if value.items("enumValues") else "enum_values"
    for item in value.items(key):
        for name, label in item.items() if isinstance(item, dict) else [(item, item)]:
            if type(label) not in (str, int, float):
                raise value.invalid(key, 'must hold strings or {"value": "label"} objects')
            yield Extra(str(name), str(label))
