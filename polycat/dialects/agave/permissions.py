"""The `pems` routes of apps, metadata and schemas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from polycat.core import rights, sharing
from polycat.core.errors import NotFound
from polycat.core.identity import accounts
from polycat.core.model.record import EVERYONE, Grant
from polycat.core.rights import Right
from polycat.core.sharing import S
from polycat.dialects.agave.arguments import body, choice
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, done, wrap, wrap_list
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply
from polycat.dialects.wire.urls import segment

_VALUES = ("READ", "WRITE", "READ_WRITE", "ALL", "NONE")
_EXECUTE_VALUES = ("EXECUTE", "READ_EXECUTE", "WRITE_EXECUTE")
_EVERYONE_NAMES = ("public", "world")


@dataclass(frozen=True)
class Permissions(Generic[S]):
    """`Permissions(find, url).routes("/meta/v2/data/{uuid}")`"""

    find: Callable[[Call], S]  # the record that the path names, if the caller may read it
    url: Callable[[str, S], str]  # from the base of links
    relation: str = "parent"  # of the link back to the record
    executable: bool = False  # an app: it has `execute`, and cannot be granted to `public`
    admit: Callable[[S], None] = lambda _: None  # may refuse any change

    def routes(self, path: str) -> list[Route]:
        every = {"GET": self.list_permissions, "POST": self.grant, "DELETE": self.revoke_all}
        one = {"GET": self.get_permission, "POST": self.grant, "DELETE": self.revoke}
        return [
            Route(f"{path}/pems", every, LIST_ARGUMENTS),
            Route(f"{path}/pems/{{username}}", one),
        ]

    def list_permissions(self, call: Call) -> Reply:
        """List who may do what, the owner first."""
        record = self.find(call)
        named = ((self._name(call, grant), grant) for grant in sharing.held(record))
        return wrap_list(call, [self._shape(call, record, name, g) for name, g in named if name])

    def get_permission(self, call: Call) -> Reply:
        """Get one user's permission."""
        record, name = self.find(call), call.params["username"]
        if (grant := self._held(call, record, name)) is None:
            raise NotFound(f"The user '{name}' has no permission here.")
        return wrap(call, self._shape(call, record, name, grant))

    def grant(self, call: Call) -> Reply:
        """Replace a user's permission."""
        fields = body(call)
        name = call.params.get("username") or fields.required_text("username")
        if "permission" not in fields:  # a misspelt key must not take a permission away
            raise fields.invalid("permission", "is required")
        values = (*_VALUES, *_EXECUTE_VALUES) if self.executable else _VALUES
        value = choice(fields, "permission", values, default="NONE")
        record, wanted = self._change(call, name, value)
        shape = self._shape(call, record, name, self._held(call, record, name) or wanted)
        return wrap(call, shape, 200 if value == "NONE" else 201)

    def revoke(self, call: Call) -> Reply:
        """Remove a user's permission."""
        self._change(call, call.params["username"], "NONE")
        return done(call)

    def revoke_all(self, call: Call) -> Reply:
        """Remove every permission but the owner's."""
        sharing.revoke_all(call.caller, self._shareable(call), "All permissions were revoked")
        return done(call)

    def _change(self, call: Call, name: str, value: str) -> tuple[S, Grant]:
        record = self._shareable(call)
        held = self._held(call, record, name) if value == "NONE" else None
        wanted = Grant(
            person=held.person if held else self._person(call, name),  # their account may be gone
            read=value == "ALL" or "READ" in value,
            write=value == "ALL" or "WRITE" in value,
            execute=self.executable and (value == "ALL" or "EXECUTE" in value),
        )
        note = f"The permission of {name} was set to {value}"
        return sharing.grant(call.caller, record, wanted, note), wanted

    def _shareable(self, call: Call) -> S:
        record = self.find(call)
        self.admit(record)
        rights.require(call.actor, Right.SHARE, record)
        return record

    def _person(self, call: Call, name: str) -> int:
        if name in _EVERYONE_NAMES and not self.executable:
            return EVERYONE
        return accounts.named(call.caller, name).person

    def _held(self, call: Call, record: S, name: str) -> Grant | None:
        name = _EVERYONE_NAMES[0] if name in _EVERYONE_NAMES else name
        # An imported owner may have the name of an account that holds a grant: the later one wins.
        return {self._name(call, grant): grant for grant in sharing.held(record)}.get(name)

    def _name(self, call: Call, grant: Grant) -> str | None:
        everyone = grant.person == EVERYONE
        return _EVERYONE_NAMES[0] if everyone else username(call.caller, grant.person)

    def _shape(self, call: Call, record: S, name: str, grant: Grant) -> JsonObject:
        parent = self.url(call.root, record)
        execute = {"execute": grant.execute} if self.executable else {}
        return {
            "username": name,
            "permission": {"read": grant.read, "write": grant.write, **execute},
            "_links": links(
                self=f"{parent}/pems/{segment(name)}",
                profile=None if grant.person == EVERYONE else profile_url(call.root, name),
                **{self.relation: parent},
            ),
        }
