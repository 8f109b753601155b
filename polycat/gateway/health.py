"""What load balancers and supervisors ask."""

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Api, Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply, text_reply


def ready(call: Call) -> Reply:
    """200 if the database answers."""
    return text_reply("ok\n")


API = Api(
    name="health",
    claims=("healthz", "readyz"),
    routes=[Route("/healthz", {"GET": ready}), Route("/readyz", {"GET": ready})],
    authenticate=lambda _: ANONYMOUS,
    refuse=lambda _, refusal: text_reply(f"{refusal.message}\n", refusal.status),
)
