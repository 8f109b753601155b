"""Reading a request's body within its limit. Files go straight to disk."""

import asyncio
import zlib
from collections.abc import AsyncIterator

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect, Request
from starlette.types import Receive

from polycat.core.errors import Invalid, TooLarge
from polycat.core.storage.files import Staged
from polycat.dialects.wire.arguments import MOST_ARGUMENTS, Arguments
from polycat.dialects.wire.call import Call, Upload
from polycat.dialects.wire.formats.encoding import decode

_MOST_FILES = 8
_SILENCE_SECONDS = 60
_GZIP = 31  # zlib's code for that container


async def read_body(call: Call, receive: Receive, *, uploads: bool) -> None:
    media_type, parameters = call.content_type
    boundary = parameters.get(b"boundary") if media_type == "multipart/form-data" else None
    limit = call.limits.upload_bytes if uploads and boundary else call.limits.body_bytes
    chunks = _chunks(call, receive, limit)
    if not boundary:
        call.body = _inflated(call, b"".join([chunk async for chunk in chunks]))
        return
    try:
        form = _Multipart(call, boundary)
        async for chunk in chunks:
            await asyncio.to_thread(form.parser.write, chunk)
    except FormParserError as error:
        raise Invalid(f"The multipart body is broken: {error}") from None
    if not form.complete:
        raise Invalid("The multipart body ends before its last boundary.")
    call.form = Arguments(form.fields)


async def _chunks(call: Call, receive: Receive, limit: int) -> AsyncIterator[bytes]:
    announced = call.headers.get("content-length", "")
    if announced.isdigit() and int(announced) > limit:
        raise _too_large(limit)
    stream, size = Request(call.scope, receive).stream(), 0
    try:
        while chunk := await asyncio.wait_for(anext(stream, b""), _SILENCE_SECONDS):
            size += len(chunk)
            if size > limit:
                raise _too_large(limit)
            yield chunk
    except (ClientDisconnect, TimeoutError):
        raise Invalid("The body stopped before its end.") from None


def _inflated(call: Call, body: bytes) -> bytes:
    coding = call.headers.get("content-encoding", "").strip().lower()
    if coding not in ("gzip", "x-gzip") and not body.startswith(b"\x1f\x8b"):
        return body
    limit, inflater = call.limits.body_bytes, zlib.decompressobj(_GZIP)
    try:
        inflated = inflater.decompress(body, limit + 1)
    except zlib.error as error:
        raise Invalid(f"The body is not valid gzip: {error}") from None
    if len(inflated) > limit:
        raise _too_large(limit)
    if not inflater.eof:
        raise Invalid("The gzip body is cut off.")
    return inflated


def _too_large(limit: int) -> TooLarge:
    return TooLarge(f"The body is larger than the limit of {limit} bytes.")


class _Multipart:
    def __init__(self, call: Call, boundary: bytes) -> None:
        self.fields: list[tuple[str, str]] = []
        self.complete = False
        self._call = call
        self._room = call.limits.body_bytes  # for all the fields that are not files
        self._header = self._value = self._disposition = b""
        self._name = ""
        self._sink: Staged | bytearray = bytearray()
        self.parser = MultipartParser(
            boundary,
            {
                "on_header_field": self._on_header_field,
                "on_header_value": self._on_header_value,
                "on_header_end": self._on_header_end,
                "on_headers_finished": self._on_headers_finished,
                "on_part_data": self._on_part_data,
                "on_part_end": self._on_part_end,
                "on_end": lambda: setattr(self, "complete", True),
            },
        )

    def _on_header_field(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def _on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def _on_header_end(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = self._value
        self._header = self._value = b""

    def _on_headers_finished(self) -> None:
        options = parse_options_header(self._disposition)[1]
        uploads, self._disposition = self._call.uploads, b""
        self._name, self._sink = decode(options.get(b"name", b"")), bytearray()
        if len(self.fields) >= MOST_ARGUMENTS or len(uploads) >= _MOST_FILES:
            raise Invalid("The form has too many parts.")
        if filename := options.get(b"filename"):  # browsers send an empty one for "no file"
            if self._name in uploads:
                raise Invalid(f"The form has two files named '{self._name}'.")
            name = decode(filename)
            self._sink = self._call.site.catalog.files.stage()
            uploads[self._name] = Upload(name, self._sink)

    def _on_part_data(self, data: bytes, start: int, end: int) -> None:
        if isinstance(self._sink, Staged):
            self._sink.write(data[start:end])
            return
        self._room -= end - start
        if self._room < 0:
            raise _too_large(self._call.limits.body_bytes)
        self._sink += data[start:end]

    def _on_part_end(self) -> None:
        if isinstance(self._sink, Staged):
            self._sink.finish()
        else:
            self.fields.append((self._name, decode(bytes(self._sink))))
