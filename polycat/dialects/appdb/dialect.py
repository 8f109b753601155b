"""AppDB's routes and conventions."""

from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.reply import text_reply

DIALECT = Dialect(
    name="appdb",
    title="AppDB",
    mounts=("rest",),
    routes=[],
    authenticate=lambda _: ANONYMOUS,
    refuse=lambda _, refusal: text_reply(refusal.message, refusal.status),
    credential="",
    example="/rest/",
    locate=lambda _: "/rest/",
    read=lambda _: None,
    demo=lambda _: None,
)
