"""Who is calling. `bearer` is the dialect's rule; a route may name one of the others."""

from polycat.core.errors import Unauthenticated
from polycat.core.rights import ANONYMOUS, Actor
from polycat.dialects.wire.call import Call


def bearer(call: Call) -> Actor:
    if (token := call.authorization("bearer")) is None:
        raise Unauthenticated("Send a token in the header 'Authorization: Bearer <token>'.")
    return call.token_actor(token)


def bearer_unless_reading(call: Call) -> Actor:
    """Anyone may read here, but a bad token is still refused, so that SDKs refresh it."""
    if call.method in ("GET", "HEAD") and call.authorization("bearer") is None:
        return ANONYMOUS
    return bearer(call)


def password(call: Call) -> Actor:
    if (pair := call.basic()) is None:
        raise Unauthenticated("Send your user name and password with Basic authentication.")
    return call.password_actor(*pair)


def nobody(_: Call) -> Actor:
    return ANONYMOUS
