"""`accesstoken`, or the older `username`, `passwd` and `apikey`."""

from polycat.core.errors import BadCredentials
from polycat.core.rights import ANONYMOUS, Actor
from polycat.dialects.wire.call import Call


def authenticate(call: Call) -> Actor:
    """Bad credentials make the caller anonymous, so public reads still work."""
    try:
        if token := argument(call, "accesstoken"):
            return call.token_actor(token)
        if key := argument(call, "apikey"):
            actor = call.token_actor(key)
            if actor.name == argument(call, "username"):
                call.password_actor(actor.name, argument(call, "passwd"))
                return actor
    except BadCredentials:
        pass
    return ANONYMOUS


def argument(call: Call, name: str) -> str:
    """From the query, or from the form of a POST."""
    in_form = call.method == "POST" and name not in call.query
    return (call.form if in_form else call.query).get(name, "")
