"""What a delivery says, and where it goes."""

from typing import NamedTuple

import orjson

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.metadata import Metadata
from polycat.core.model.monitors import Monitor, verdict
from polycat.core.model.systems import System
from polycat.core.services.deliveries import Claim
from polycat.dialects.agave.links import username
from polycat.dialects.agave.services import monitors, resources
from polycat.dialects.agave.services.notifications import PLACEHOLDER
from polycat.dialects.agave.services.uuids import full_shape
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON
from polycat.dialects.wire.urls import segment


class Webhook(NamedTuple):
    url: str
    body: bytes
    headers: dict[str, str]


def compose(caller: Caller, public_url: str, claim: Claim) -> Webhook:
    """`caller` is the subscriber, so that no shape shows more than they may see."""
    values, notification = _placeholders(caller, claim), claim.notification
    url = PLACEHOLDER.sub(
        lambda found: _encoded(values[found[1]]) if found[1] in values else found[0],
        notification.url,
    )
    headers = {
        "Content-Type": JSON,
        "X-Agave-Notification": notification.typed_uuid,
        "X-Agave-Delivery": claim.delivery.typed_uuid,
    }
    body = _body(caller, public_url or notification.base_url, claim)
    return Webhook(url, orjson.dumps(body), headers)


def _encoded(value: str) -> str:
    """Whoever names a subject `..` must not move its subscribers' webhooks up a folder."""
    return segment(value) if value.strip(".") else "%2E" * len(value)


def _body(caller: Caller, base: str, claim: Claim) -> JsonObject:
    subject, finding = claim.subject, claim.delivery.finding
    body: JsonObject = {"event": claim.delivery.event}
    if subject is not None:
        body[resources.COLLECTIONS[type(subject)].noun] = full_shape(caller, base, subject)
    if isinstance(subject, Monitor) and finding:
        system = caller.lookup_by(System, "name", subject.system)
        body["monitorcheck"] = monitors.check_shape(base, subject, finding)
        body["system"] = system and full_shape(caller, base, system)
    return body


def _placeholders(caller: Caller, claim: Claim) -> dict[str, str]:
    subject, delivery = claim.subject, claim.delivery
    owner = username(caller, (subject or claim.notification).owner)
    values = {"UUID": delivery.subject, "EVENT": delivery.event, "OWNER": owner or ""}
    match subject:
        case Entry():
            values["APP_ID"] = subject.app_id
        case System():
            values |= {"SYSTEM_ID": subject.name, "STATUS": subject.setup.status.name}
        case Metadata():
            values["METADATA_NAME"] = subject.name
        case Monitor():
            finding = delivery.finding or (verdict(subject.latest) if subject.latest else None)
            values |= dict.fromkeys(("TARGET", "SYSTEM_ID"), subject.system)
            values["LAST_RESULT"] = finding.result.name if finding else ""
    return values
