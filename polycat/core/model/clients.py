"""The programs that users register to sign in through OAuth 2."""

from collections.abc import Collection

from polycat.core.model.record import Kind, Record, Values, person_label


class Client(Record, frozen=True, kw_only=True):
    kind = Kind(40, "client")
    unique_fields = ("key", "full_name")

    name: str  # unique among its owner's
    description: str = ""
    callback_url: str = ""  # the only place that a consent is sent to
    account: int = 0
    person: int = 0
    key: str = ""
    secret_digest: str = ""

    def readers(self) -> Collection[str]:
        return (person_label(self.person),)

    def values(self) -> Values:
        return {
            "key": [self.key],
            "account": [self.account],
            "full_name": [full_name(self.account, self.name)],
        }


def full_name(account: int | None, name: str) -> str:
    return f"{account}/{name}"
