"""The objects in a JSON file of any size, each with its line, freed of lists and wrappers."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from polycat.core.errors import Invalid
from polycat.core.limits import Limits
from polycat.dialects.wire.formats.jsondata import parse_json
from polycat.dialects.wire.transfer.documents import Document
from polycat.gateway.transfer.reading import CHUNK, Found

_WRAPPED = ("result", "results")  # where CKAN's and Agave's replies hold their records
_NAMING = ("name", "id")  # an object with one of these is a record, whatever else it holds
_SPACE = re.compile("[\\s\ufeff]*")  # files that were joined keep their byte-order marks
_decode = json.JSONDecoder(strict=False, parse_int=str).raw_decode


def json_documents(text: IO[str], limits: Limits) -> Iterator[Found]:
    start = text.read(CHUNK)
    text.seek(0)
    return _lines(text, limits) if _is_lines(start) else _Scanner(text, limits).documents()


def _is_lines(start: str) -> bool:
    """Whether the text opens with an object on each line, of which the first may be broken."""
    lines = [line for line in start.split("\n") if line.strip()][:2]
    opening = len(lines) == 2 and all(line.lstrip("\ufeff \t").startswith("{") for line in lines)
    return opening and not lines[0].rstrip().endswith(("[", ":"))


def _lines(text: IO[str], limits: Limits) -> Iterator[Found]:
    """JSON lines, where a broken line costs no other."""
    for number, line in enumerate(text, 1):
        if source := line.lstrip("\ufeff").strip():
            yield from _parsed(source, number, limits)


def _parsed(source: str, line: int, limits: Limits) -> Iterator[Found]:
    try:
        value = parse_json(source, limits.nesting, cleaning=True)
    except Invalid as error:  # the parser counts lines from the record's start, not the file's
        yield Found(Invalid(re.sub(r": line \d+ column.*", ".", str(error))), line)
        return
    records = list(_unwrapped(value))
    for record in records:
        content = Document(json=record) if type(record) is dict else Invalid("It is no object.")
        yield Found(content, line, len(source) // len(records))


def _unwrapped(value: Any) -> Iterator[Any]:
    if type(value) is list:
        for item in value:
            yield from _unwrapped(item)
        return
    if type(value) is dict and value.keys().isdisjoint(_NAMING):
        for key in _WRAPPED:
            if isinstance(value.get(key), dict | list):
                yield from _unwrapped(value[key])
                return
    yield value


class _Broken(Exception):
    """The syntax breaks, so nothing after it can be trusted."""


class _Scanner:
    """Steps through lists and wrappers, and leaves each value in them to the standard decoder."""

    def __init__(self, text: IO[str], limits: Limits) -> None:
        self._text, self._limits = text, limits
        self._buffer, self._at, self._line = "", 0, 1

    def documents(self) -> Iterator[Found]:
        try:
            while self._next():
                yield from self._contents(0)
        except _Broken as error:
            yield Found(Invalid(f"The JSON is not valid from here on: {error}."), self._line)

    def _contents(self, depth: int) -> Iterator[Found]:
        if self._next() == "{" and depth <= len(_WRAPPED):
            yield from self._object(depth)
        elif self._next() == "[":
            for _ in self._members("]"):
                yield from self._record()
        else:
            yield from self._record()

    def _record(self) -> Iterator[Found]:
        self._next()
        line = self._line
        return _parsed(self._value(), line, self._limits)

    def _object(self, depth: int) -> Iterator[Found]:
        """A wrapper's contents, else the object itself."""
        line, members, is_wrapper = self._line, dict[str, str](), False
        for _ in self._members("}"):
            key = self._value()
            if not key.startswith('"'):
                raise _Broken("expecting a name in double quotes")
            self._expect(":")
            named = not members.keys().isdisjoint(_NAMING)
            if key[1:-1] in _WRAPPED and self._next() in ("{", "[") and not named:
                is_wrapper = True
                yield from self._contents(depth + 1)
            else:
                members[key[1:-1]] = self._value()
        if not is_wrapper:
            source = ",".join(f'"{key}":{value}' for key, value in members.items())
            yield from _parsed(f"{{{source}}}", line, self._limits)

    def _members(self, closing: str) -> Iterator[None]:
        """Stops at each member of the list or object that opens here."""
        self._advance(self._at + 1)
        if self._next() == closing:
            self._expect(closing)
            return
        yield
        while self._expect(",", closing) == ",":
            yield

    def _expect(self, *marks: str) -> str:
        if (mark := self._next()) not in marks:
            wanted = " or ".join(map(repr, marks))
            raise _Broken(f"expecting {wanted}" if mark else "the file is cut off")
        self._advance(self._at + 1)
        return mark

    def _value(self) -> str:
        """The text of the next value."""
        if not self._next():
            raise _Broken("the file is cut off")
        while True:
            try:
                end = _decode(self._buffer, self._at)[1]
            except RecursionError:
                raise _Broken(f"it nests deeper than {self._limits.nesting} levels") from None
            except json.JSONDecodeError as error:
                at_end = error.msg.startswith("Unterminated") or len(self._buffer) - error.pos < 16
                if at_end and self._read_more():
                    continue
                self._advance(error.pos)
                raise _Broken(error.msg.removesuffix(" at").lower()) from None
            # A number near the buffer's end may go on in the next chunk.
            if len(self._buffer) - end > 2 or not self._read_more():
                source = self._buffer[self._at : end]
                self._advance(end)
                return source

    def _next(self) -> str:
        """The next character that is not white space; empty at the end."""
        while True:
            space = _SPACE.match(self._buffer, self._at)
            self._advance(space.end() if space else self._at)
            if self._at < len(self._buffer) or not self._read_more():
                return self._buffer[self._at : self._at + 1]

    def _advance(self, position: int) -> None:
        self._line += self._buffer.count("\n", self._at, position)
        self._at = position

    def _read_more(self) -> bool:
        more = self._text.read(max(CHUNK, len(self._buffer) - self._at))
        if more:
            self._buffer, self._at = self._buffer[self._at :] + more, 0
        return bool(more)
