"""What people say about entries, and what the catalog announces."""

from polycat.core.model.entry import Attachment
from polycat.core.model.record import Kind, Values, present


class Rating(Attachment, frozen=True, kw_only=True):
    """Read through `core.ratings`, which answers to the readers of its entry."""

    kind = Kind(7, "rating")

    stars: int
    comment: str = ""
    person: int | None = None
    anonymous: bool = False  # no view may name the person
    submitter: str = ""  # an imported name of someone who is not a person here

    def values(self) -> Values:
        return {"entry": [self.entry], "person": present(self.person)}


class Announcement(Attachment, frozen=True, kw_only=True):
    """A note that an entry was published. Read through `core.announcements`."""

    kind = Kind(8, "announcement")

    subject: str
    message: str = ""
    composer: int | None = None
    # These two come with an imported one, whose `entry` is 0.
    audience: str = ""  # the filter that chose its recipients
    recipients: tuple[int, ...] = ()
