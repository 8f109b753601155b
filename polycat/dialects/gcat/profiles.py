"""`/profiles` and `/namespaces`, both of the token's organization."""

from polycat.core.model.accounts import Role
from polycat.core.profiles import definitions
from polycat.core.search.query import WHOLE
from polycat.dialects.gcat import conventions, profile_xml
from polycat.dialects.wire import urls
from polycat.dialects.wire.accept import quality
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import JSON, Form, Reply, json_reply

_XML = "application/xml"


def list_profiles(call: Call) -> Reply:
    """List the names of the organization's profiles."""
    return conventions.names_reply(call, definitions.of(call.actor.organization), WHOLE)


def read_profile(call: Call) -> Reply:
    """Read a profile: as XML if `Accept` is absent or starts with that, else as JSON."""
    profile = definitions.named(call.caller, call.params["name"])
    if _wants_xml(call):
        return Reply(profile.definition.encode(), _XML, form=Form.XML, record=profile)
    tree = profile_xml.as_json(call.xml(profile.definition))
    return json_reply({profile_xml.ROOT: tree}, record=profile)


def save_profile(call: Call) -> Reply:
    """Create or replace a profile from its XML."""
    call.actor.require(Role.EDITOR)
    text = call.text()
    draft = profile_xml.read_profile(call.params["name"], call.xml(text), text)
    profile, is_new = definitions.save(call.caller, draft)
    reply = Reply(profile.definition.encode(), _XML, 201 if is_new else 200)
    if is_new:
        reply.headers["location"] = f"{call.root}/profiles/{urls.segment(profile.name)}"
    return reply


def delete_profile(call: Call) -> Reply:
    """Delete a profile. Its items stay as they are."""
    call.actor.require(Role.EDITOR)
    definitions.remove(call.caller, call.params["name"])
    return conventions.no_content()


def list_namespaces(call: Call) -> Reply:
    """List the categories that the organization's profiles use."""
    profiles = call.caller.records(call.caller.search(definitions.of(call.actor.organization)))
    used = sorted({field.category for profile in profiles for field in profile.fields} - {""})
    return conventions.list_reply(
        call, [{"id": name, "name": name, "title": name, "description": ""} for name in used]
    )


def _wants_xml(call: Call) -> bool:
    if form := call.query.get("format"):
        return form.lower() == Form.XML
    accept = call.headers.get("accept", "").strip().lower() or _XML
    xml_alone = not quality(accept, JSON) and (quality(accept, _XML) or quality(accept, "text/xml"))
    return accept.startswith(_XML) or bool(xml_alone)


ROUTES = [
    Route("/profiles", {"GET": list_profiles}, query=("count",)),
    Route("/profiles/{name}", {"GET": read_profile, "PUT": save_profile, "DELETE": delete_profile}),
    Route("/namespaces", {"GET": list_namespaces}, query=("count",)),
]
