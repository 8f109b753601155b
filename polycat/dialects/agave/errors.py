"""Refusals in Agave's words."""

import orjson

from polycat.core.errors import BadCredentials, Conflict, Forbidden
from polycat.dialects.agave.envelope import error_wrapper, formatted
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import Refusal
from polycat.dialects.wire.reply import JSON, Reply, json_reply

_BASIC_CHALLENGE = 'Basic realm="polycat", charset="UTF-8"'


def refuse(call: Call, refusal: Refusal) -> Reply:
    status, message = refusal.status, refusal.message
    if call.route in ("/token", "/revoke") and status in (400, 401):
        return _oauth_error(refusal)
    takes_password = call.route.startswith("/clients/")
    if isinstance(refusal.error, Forbidden):
        if not call.actor.signed_in:
            return _fault(refusal)
        message = f"Permission denied. {message}"
    elif isinstance(refusal.error, Conflict):
        status = 400  # Agave has no 409
    elif status == 401 and not takes_password:
        return _fault(refusal)
    reply = json_reply(None, status)
    reply.body = formatted(call, orjson.dumps(error_wrapper(message)))
    if status == 401:
        reply.headers["www-authenticate"] = _BASIC_CHALLENGE
    return reply


def _fault(refusal: Refusal) -> Reply:
    """agavepy refreshes its token on `Invalid Credentials`; the CLI matches the first bytes."""
    is_bad = isinstance(refusal.error, BadCredentials)
    code, message = (900901, "Invalid Credentials") if is_bad else (900902, "Missing Credentials")
    fault = {"code": code, "message": message, "description": refusal.message}
    reply = json_reply({"fault": fault, **error_wrapper(message)}, 401)
    reply.headers["www-authenticate"] = 'Bearer error="invalid_token"' if is_bad else "Bearer"
    return reply


def _oauth_error(refusal: Refusal) -> Reply:
    """RFC 6749's form. A client that fails to prove itself is refused by authlib, not here."""
    error = "invalid_grant" if refusal.status == 401 else "invalid_request"
    body = orjson.dumps({"error": error, "error_description": refusal.message})
    return Reply(body, JSON, 400, {"cache-control": "no-store"})
