"""`/groups` and `/organizations`, which differ in little but their kind."""

from dataclasses import dataclass

from polycat.core.identity import groups
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Collective, Group, Organization
from polycat.core.model.record import Visibility
from polycat.core.search.filters import equals, every
from polycat.core.search.query import Query, Sort
from polycat.dialects.gcat import conventions
from polycat.dialects.gcat.values import derived_id, extras_json, read_extras, timestamp
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.reply import Reply, json_reply

_TEXTS = {"title": "", "description": "", "image_url": "", "approval_status": "approved"}


@dataclass(frozen=True)
class _Collection:
    kind: type[Collective]

    def list(self, call: Call) -> Reply:
        """List their names."""
        by_name = Query(self.kind, order=(Sort("name"),))
        return conventions.names_reply(call, by_name, conventions.window(call))

    def create(self, call: Call) -> Reply:
        """Create one."""
        call.actor.require(Role.ADMIN)
        body = call.json()
        draft = _edited(self.kind(name=body.required_text("name"), uuid=body.text("id")), body)
        conventions.require_own_address(call.caller, self.kind, draft.name, draft.uuid)
        made = groups.create(call.caller, draft)
        return conventions.created(call, _reply(call, made), made.name)

    def read(self, call: Call) -> Reply:
        """Read one by its name or id."""
        return _reply(call, self._addressed(call))

    def update(self, call: Call) -> Reply:
        """Replace one, or with PATCH the keys that are sent. `"state": "active"` restores it."""
        call.actor.require(Role.ADMIN)
        body, partial = call.json(), call.method == "PATCH"
        before = self._addressed(call, deleted=conventions.restores(body))
        conventions.require_name(body, before.name, partial=partial)
        return _reply(call, groups.update(call.caller, _edited(before, body, partial=partial)))

    def delete(self, call: Call) -> Reply:
        """Delete one, or with PURGE or `purge=true` remove it for good."""
        call.actor.require(Role.ADMIN)
        if conventions.purges(call):
            groups.purge(call.caller, self._addressed(call, deleted=True))
        else:
            groups.delete(call.caller, self._addressed(call))
        return conventions.no_content()

    def _addressed(self, call: Call, *, deleted: bool = False) -> Collective:
        return conventions.find(call.caller, self.kind, call.params["name"], deleted=deleted)


def _edited(collective: Collective, body: Fields, *, partial: bool = False) -> Collective:
    state = body.text("state") or "active"
    if state not in ("active", "deleted"):
        raise body.invalid("state", "must be active or deleted")
    sent = {key: body.text(key, default) for key, default in _TEXTS.items()}
    changes = {**sent, "extras": read_extras(body)}
    return collective.but(
        **{key: value for key, value in changes.items() if key in body or not partial},
        flags=conventions.STATES[state],
    )


def _reply(call: Call, collective: Collective) -> Reply:
    noun = collective.kind.name  # also the field by which entries name it
    public = every(equals(noun, collective.number), equals("visibility", Visibility.PUBLIC.value))
    shown = {
        "id": collective.uuid,
        "name": collective.name,
        **{key: getattr(collective, key) for key in _TEXTS},
        "display_name": collective.display_name,
        "image_display_url": collective.image_url,
        "type": noun,
        "is_organization": isinstance(collective, Organization),
        "state": conventions.state(collective),
        "extras": extras_json(collective.extras),
        "created": timestamp(collective.created),
        "revision_id": derived_id(collective.uuid, timestamp(collective.modified)),
        "package_count": call.caller.count(Query(Entry, public)),
    }
    return json_reply(shown, record=collective)


def _routes(path: str, of: _Collection) -> list[Route]:
    changing = {"PUT": of.update, "PATCH": of.update, "DELETE": of.delete, "PURGE": of.delete}
    return [
        Route(path, {"GET": of.list, "POST": of.create}, query=conventions.PAGING),
        Route(path + "/{name}", {"GET": of.read, **changing}, query=("purge",)),
    ]


ROUTES = [
    *_routes("/groups", _Collection(Group)),
    *_routes("/organizations", _Collection(Organization)),
]
