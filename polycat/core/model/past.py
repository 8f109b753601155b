"""What happened to an entry before it came to this catalog."""

from polycat.core.model.entry import Attachment, Entry
from polycat.core.model.history import Action
from polycat.core.model.record import Kind


class PastChange(Attachment, frozen=True, kw_only=True):
    """An imported line of an entry's history, made at `created`. Admins alone read it."""

    kind = Kind(15, "past_change")

    identifier: str  # its source's, which need not be a number
    action: Action
    person: int | None = None
    username: str = ""
    before: Entry | None = None
    after: Entry | None = None
