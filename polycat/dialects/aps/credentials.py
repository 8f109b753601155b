"""HTTP Basic, a bearer token, or the fields of a form. A token may stand for the password."""

from contextlib import suppress

from polycat.core.errors import BadCredentials
from polycat.core.model.accounts import Role
from polycat.core.rights import ANONYMOUS, Actor
from polycat.dialects.wire.call import Call


def from_header(call: Call) -> Actor:
    if call.actor.signed_in or "authorization" not in call.headers:
        return call.actor
    if (token := call.authorization("bearer")) is not None:
        return call.token_actor(token)
    return _signed_in(call, *pair) if (pair := call.basic()) else ANONYMOUS


def from_form(call: Call) -> Actor:
    name, password = field(call, "username"), field(call, "password")
    return _signed_in(call, name, password) if name or password else from_header(call)


def admit_packager(call: Call) -> None:
    """Before the body is read, so that a stranger cannot make the server take in a gigabyte."""
    call.actor = from_header(call)
    call.actor.require(Role.EDITOR)


def field(call: Call, name: str) -> str:
    return call.form.get(prefixed(call, name), "")


def prefixed(call: Call, name: str) -> str:
    """The packagers' forms may put a prefix of their own choice before each field's name."""
    return call.form.get("aps_upload_param_prefix", "") + name


def _signed_in(call: Call, name: str, secret: str) -> Actor:
    with suppress(BadCredentials):
        if (actor := call.token_actor(secret)).name == name or not name:
            return actor
    return call.password_actor(name, secret)
