"""The example bodies in `bodies.toml`, for OpenAPI and for curl."""

import functools
import shlex
import tomllib
from importlib import resources

import msgspec
import orjson

from polycat.dialects.wire.formats.jsondata import JsonObject

_TYPES = {str: "string", bool: "boolean", int: "integer", list: "array", dict: "object"}
_FILE = {"type": "string", "format": "binary"}


class Body(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    json: str = ""
    xml: str = ""
    form: dict[str, str] = {}
    files: dict[str, str] = {}
    required: tuple[str, ...] = ()
    path: dict[str, str] = {}
    credential: str = ""
    page_only: bool = False

    @property
    def media_type(self) -> str:
        if self.json or self.xml:
            return "application/json" if self.json else "application/xml"
        return "multipart/form-data" if self.files else "application/x-www-form-urlencoded"

    def described(self) -> JsonObject:
        """OpenAPI's request body. The schema names the example's fields, and admits others."""
        body: JsonObject = {"required": True}
        if self.xml:
            if self.required:
                body["description"] = f"Required elements: {', '.join(self.required)}."
            return body | {"content": {self.media_type: {"example": self.xml}}}
        example = orjson.loads(self.json) if self.json else self.form
        fields = {name: {"type": _TYPES[type(value)]} for name, value in example.items()}
        fields |= dict.fromkeys(self.files, _FILE)
        schema = {"type": "object", "required": self.required, "properties": fields}
        return body | {"content": {self.media_type: {"schema": schema, "example": example}}}

    def command(self, method: str, url: str, credential: str) -> str:
        url = shlex.quote(url.format_map(self.path))
        lines = [f"curl -X {method} {self.credential or credential} {url}"]
        if text := self.json or self.xml:
            lines += [f"-H 'Content-Type: {self.media_type}'", f"-d {shlex.quote(text)}"]
        fields = self.form | {name: f"@{file}" for name, file in self.files.items()}
        option = "-F" if self.files else "--data-urlencode"
        lines += [f"{option} {shlex.quote(f'{name}={value}')}" for name, value in fields.items()]
        return " \\\n  ".join(lines)


@functools.cache
def examples() -> dict[str, Body]:
    """By method and path, as `POST /gcat/items`."""
    text = resources.files(__package__).joinpath("bodies.toml").read_text("utf-8")
    return msgspec.convert(tomllib.loads(text), dict[str, Body])
