"""uvicorn's HTTP protocol, with the limit on a request's head that httptools lacks."""

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_LONGEST_HEAD = 128 * 1024  # bytes; twice the longest URL that httptools takes


class BoundedProtocol(HttpToolsProtocol):
    _head: int | None = 0  # bytes of it so far; None within a body

    def data_received(self, data: bytes) -> None:
        if self._head is not None:
            self._head += len(data)
        super().data_received(data)
        # Only now is it known whether the chunk was all head.
        if (self._head or 0) > _LONGEST_HEAD and not self.transport.is_closing():
            self.send_400_response("The request's headers are too long.")

    def on_headers_complete(self) -> None:
        self._head = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head = 0
        super().on_message_complete()
