"""Agave's routes and conventions."""

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.reply import text_reply

DIALECT = Dialect(
    name="agave",
    title="Agave",
    mounts=("apps",),
    routes=[],
    authenticate=lambda _: ANONYMOUS,
    refuse=lambda _, refusal: text_reply(refusal.message, refusal.status),
    credential="",
    example="/apps/",
    locate=lambda _: "/apps/",
    read=lambda _: None,
    demo=lambda _: None,
)
