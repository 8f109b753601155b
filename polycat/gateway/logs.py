"""The log: one JSON object a line, on standard error.

No query string and no header is ever logged, because AppDB clients put credentials in URLs.
"""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

from polycat.dialects.wire.call import Call

request_id: ContextVar[str] = ContextVar("request_id", default="")
_requests = logging.getLogger("polycat.requests")


def configure() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    # Libraries stay at WARNING: httpx would log each webhook's URL, which may hold a secret.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("polycat").setLevel(logging.INFO)
    logging.raiseExceptions = False  # a full disk must not turn each line into a traceback


def log_request(call: Call, status: int, seconds: float) -> None:
    fields = {
        "dialect": call.api,
        "method": call.method,
        "path": call.scope["path"],
        "status": status,
        "ms": round(seconds * 1000, 1),
        "peer": call.peer,
        "user": call.actor.name or None,
    }
    _requests.info("request", extra={"fields": fields})


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if current := request_id.get():
            line["request_id"] = current
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)  # in ASCII, so that users' text cannot act on a terminal
