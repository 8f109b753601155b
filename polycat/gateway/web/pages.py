"""The pages' routes and conventions."""

from collections.abc import Sequence

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Api, Dialect
from polycat.dialects.wire.reply import text_reply
from polycat.gateway.settings import Settings


def pages(settings: Settings, dialects: Sequence[Dialect]) -> Api:
    """It gets every path that no other API has."""
    return Api(
        name="web",
        routes=[],
        authenticate=lambda _: ANONYMOUS,
        refuse=lambda _, refusal: text_reply(refusal.message, refusal.status),
    )
