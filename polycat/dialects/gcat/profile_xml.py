"""A profile's XML: as rules, and as JSON.

The examples in gCat's own manual break its schema, so children may come in any order and most may
be left out.
"""

import re
from enum import StrEnum
from typing import TypeVar

from polycat.core.errors import Invalid
from polycat.core.model.profiles import DataType, Profile, ProfileField, Wording
from polycat.core.profiles import java_patterns
from polycat.dialects.wire.formats.jsondata import JsonObject, parse_boolean
from polycat.dialects.wire.formats.xmldata import Element, text_of

E = TypeVar("E", bound=StrEnum)

ROOT = "metadataformat"
_MOST_FIELDS = 1000
_MOST_PATTERN_TEXT = 50_000  # characters; compiling has no timeout
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
_PATTERN = "validator/regularExpression"
_DECLARED_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])(?!(?i:utf-8))[^"']*""")
_NUMERAL = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(\.[0-9]{1,15})?")


def read_profile(name: str, root: Element, text: str) -> Profile:
    """Without a name, it is called after its type."""
    if root.tag != ROOT:
        raise Invalid(f"A profile's root element must be {ROOT}.")
    if not (kind := root.get("type", "").strip()):
        raise Invalid(f"{ROOT} needs a type attribute that is not empty.")
    elements = root.findall("metadatafield")
    if len(elements) > _MOST_FIELDS:
        raise Invalid(f"A profile may have at most {_MOST_FIELDS} metadatafield elements.")
    if sum(len(_text(element, _PATTERN)) for element in elements) > _MOST_PATTERN_TEXT:
        raise Invalid(
            f"All regularExpression texts may hold {_MOST_PATTERN_TEXT} characters at most."
        )
    return Profile(
        name=name or kind,
        type=kind,
        fields=tuple(map(_field, elements)),
        definition=_DECLARED_ENCODING.sub(r"\1UTF-8", text),  # which is how it will be served
    )


def _field(element: Element) -> ProfileField:
    if not (name := _text(element, "fieldName")):
        raise Invalid(f"The metadatafield on line {element.sourceline} has no fieldName.")
    try:
        return _rules(name, element)
    except Invalid as error:
        raise Invalid(f"In the field '{name}', {error}.") from None


def _rules(name: str, element: Element) -> ProfileField:
    mandatory = _boolean(element, "mandatory")
    words = (text_of(word).strip() for word in element.iterfind("vocabulary/vocabularyField"))
    return ProfileField(
        name=name,
        category=element.get("categoryref", "").strip(),
        data_type=_choice(element, "dataType", DataType) or DataType.STRING,
        mandatory=mandatory,
        most=_most(element, mandatory=mandatory),
        default=_text(element, "defaultValue"),
        vocabulary=tuple(filter(None, words)),
        pattern=_pattern(element),
        tagging=_choice(element, "tagging", Wording),
        tag_separator=str(element.xpath("string(tagging/@separator)")) or "-",
        grouping=_choice(element, "grouping", Wording),
        creates_groups=_boolean(element, "grouping/@create"),
    )


def _text(element: Element, path: str) -> str:
    return str(element.xpath(f"string({path})")).strip()


def _boolean(element: Element, path: str) -> bool:
    text = _text(element, path)
    value = text == "1" if text in ("", "0", "1") else parse_boolean(text)
    if value is None:
        raise Invalid(f"{path} must be true or false")
    return value


def _choice(element: Element, path: str, choices: type[E]) -> E | None:
    text = _text(element, path)
    if text and text not in list(choices):
        raise Invalid(f"{path} must be one of {', '.join(choices)}: '{text}'")
    return choices(text) if text else None


def _most(element: Element, *, mandatory: bool) -> int | None:
    text = _text(element, "maxOccurs")
    if not text:
        return 1 if mandatory and not _boolean(element, "vocabulary/@isMultiSelection") else None
    if not re.fullmatch(r"\*|[0-9]{1,9}", text):
        raise Invalid(f"maxOccurs must be a number or '*': '{text}'")
    return None if text == "*" else int(text)


def _pattern(element: Element) -> str:
    pattern = _text(element, _PATTERN)
    try:
        java_patterns.compiled(pattern)
    except Invalid as fault:
        raise Invalid(f"regularExpression {fault}") from None
    return pattern


def as_json(element: Element) -> object:
    """By the habits of org.json, which gCat used: a child is in a list only if it repeats."""
    found: dict[str, list[object]] = {}
    for name, value in element.items():
        found[_as_written(element, name)] = [_scalar(value)]
    for child in element:
        found.setdefault(_as_written(child, str(child.tag)), []).append(as_json(child))
    text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
    if not found:
        return _scalar(text)
    members: JsonObject = {key: v if len(v) > 1 else v[0] for key, v in found.items()}
    return members | {"content": _scalar(text)} if text else members


def _as_written(element: Element, name: str) -> str:
    """`xml:lang`, where lxml gives the namespace in braces."""
    namespace, _, local = name.removeprefix("{").rpartition("}")
    prefixes = {uri: prefix for prefix, uri in element.nsmap.items()} | {_XML_NAMESPACE: "xml"}
    return f"{prefix}:{local}" if namespace and (prefix := prefixes.get(namespace)) else local


def _scalar(text: str) -> object:
    if numeral := _NUMERAL.fullmatch(text):
        return float(text) if numeral[1] else int(text)
    return text if (boolean := parse_boolean(text)) is None else boolean
