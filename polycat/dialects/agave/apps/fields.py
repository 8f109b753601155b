"""The fields by which apps are searched."""

import re

from polycat.core.model.execution import PORT_GROUPS
from polycat.core.model.record import Visibility
from polycat.core.search.filters import Filter, contains, equals, every, has, negate, some
from polycat.dialects.agave.apps import shapes
from polycat.dialects.agave.search import (
    Field,
    Search,
    Term,
    boolean,
    date,
    flag,
    keyword,
    number,
    scalar,
    text,
    user,
)

PUBLIC = equals("visibility", Visibility.PUBLIC.value)

_PORT_FIELDS = {
    "id": (text, "id"),
    "value.default": (scalar, "default"),
    "value.validator": (text, "validator"),
    "value.visible": (flag, "visible"),
    "value.required": (flag, "required"),
    "value.order": (number, "order"),
    "value.enquote": (flag, "enquote"),
    "details.label": (text, "label"),
    "details.description": (text, "description"),
    "details.argument": (text, "argument"),
    "details.showArgument": (flag, "show_argument"),
    "details.repeatArgument": (flag, "repeat_argument"),
    "semantics.minCardinality": (number, "min_cardinality"),
    "semantics.maxCardinality": (number, "max_cardinality"),
    "semantics.ontology": (text, "ontology"),
    "semantics.fileTypes": (text, "file_types"),
}


def _name(term: Term) -> Filter:
    not_an_app = every(negate(has("execution.name")), text("name")(term))
    return some(text("execution.name")(term), not_an_app)


def _narrowed(field: Field) -> Field:
    """An entry's name is made from its id, and it alone has an index of substrings."""

    def narrowed(term: Term) -> Filter:
        runs = re.findall("[A-Za-z0-9]{3,}", term.value) if term.operator == "like" else []
        return every(*(contains("name", run) for run in runs[:3]), field(term))

    return narrowed


TOP_FIELDS: dict[str, Field] = {
    "id": _narrowed(text("app_id")),
    "name": _narrowed(_name),
    "version": text("version"),
    "uuid": text("typed_uuid"),
    "owner": user("owner"),
    "tags": text("tag"),
    "revision": number("execution.revision", default=1),
    "available": boolean(negate(has("flag"))),
    "checkpointable": boolean(has("execution.checkpointable")),
    "created": date("created"),
    **dict.fromkeys(("lastModified", "lastUpdated"), date("modified")),
    **dict.fromkeys(("isPublic", "public"), boolean(PUBLIC)),
    **{key: text(field) for key, field in shapes.ENTRY_TEXTS.items()},
    **{key: text(f"execution.{field}") for key, field in shapes.EXECUTION_TEXTS.items()},
    **{key: text(f"execution.{field}") for key, field in shapes.EXECUTION_LISTS.items()},
    **{key: keyword(f"execution.{field}") for key, field in shapes.EXECUTION_KEYWORDS.items()},
    **{key: number(f"execution.{f}", default=1) for key, f in shapes.EXECUTION_NUMBERS.items()},
}

SEARCH = Search(
    {
        **TOP_FIELDS,
        **dict.fromkeys(
            ("parameters.type", "parameters.value.type"),
            keyword("execution.parameters.type", str.lower),
        ),
        **{
            f"{group}.{key}": kind(f"execution.{group}.{field}")
            for group in PORT_GROUPS
            for key, (kind, field) in _PORT_FIELDS.items()
        },
    }
)
