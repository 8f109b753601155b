"""gCat's routes and conventions."""

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.reply import text_reply

DIALECT = Dialect(
    name="gcat",
    title="gCat",
    mounts=("gcat",),
    routes=[],
    authenticate=lambda _: ANONYMOUS,
    refuse=lambda _, refusal: text_reply(refusal.message, refusal.status),
    credential="",
    example="/gcat/",
    locate=lambda _: "/gcat/",
    read=lambda _: None,
    demo=lambda _: None,
)
