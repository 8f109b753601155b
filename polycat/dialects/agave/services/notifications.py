"""`/notifications/v2`"""

import re

from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.model.notifications import (
    ANY,
    Delivery,
    Failure,
    Notification,
    Policy,
    Response,
    Strategy,
)
from polycat.core.search.filters import equals
from polycat.core.services import notifications, typed_uuids
from polycat.dialects.agave.arguments import body
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, done, wrap, wrap_page, wrap_record
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.agave.search import Search, boolean, date, keyword, number, text, user
from polycat.dialects.agave.services import resources
from polycat.dialects.agave.services.fields import member, ranged_or, stamp
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.reply import Reply

PLACEHOLDER = re.compile(r"\$\{([A-Z_]+)\}")

_EVENT = re.compile(r"\*|[A-Z][A-Z0-9_]{0,63}")
_EMAIL = re.compile(r"[^\s@:/]{1,64}@[^\s@:/]{1,255}")
_AUTHORITY = re.compile(r"[^/]*//[^/?#]*")
_MOST_TRIES, _LONGEST_PAUSE = 1440, 86400
_SEARCH = Search(
    {
        "id": text("typed_uuid"),
        "owner": user("owner"),
        "url": text("url"),
        "event": keyword("event"),
        "associatedUuid": text("subject"),
        "persistent": boolean(equals("persistent", True)),
        "status": keyword("standing", str.lower),
        "created": date("created"),
        "lastUpdated": date("modified"),
        "attempts": number("tries"),
        "lastSent": date("last_sent"),
        "responseCode": number("last_code"),
        "success": boolean(equals("succeeded", True)),
        "policy.retryStrategy": keyword("policy.strategy", str.lower),
        "policy.retryLimit": number("policy.limit"),
        "policy.retryRate": number("policy.rate"),
        "policy.retryDelay": number("policy.delay"),
        "policy.saveOnFailure": boolean(equals("policy.keeps_failures", True)),
    }
)


def list_notifications(call: Call) -> Reply:
    """List and search your notifications."""
    query = notifications.own(call.caller, _SEARCH.where(call))
    view = resources.page_view(call, query, lambda notification: [notification.subject])
    return wrap_page(call, query, shape, view=view)


def add_notification(call: Call) -> Reply:
    """Subscribe a URL to an event."""
    draft = _parsed(call, body(call), Notification(url="", event="", subject=""))
    return _reply(call, notifications.add(call.caller, draft), 201)


def get_notification(call: Call) -> Reply:
    """Get a notification."""
    return _reply(call, _find(call))


def update_notification(call: Call) -> Reply:
    """Change a notification, and make it active again."""
    fields = body(call)
    return _reply(call, notifications.update(call.caller, _parsed(call, fields, _find(call))))


def delete_notification(call: Call) -> Reply:
    """Delete a notification, with what it has yet to deliver."""
    notifications.remove(call.caller, _find(call))
    return done(call)


def list_attempts(call: Call) -> Reply:
    """List the saved failures, newest first."""
    return wrap_page(call, notifications.failures(_find(call)), _failure_shape)


def send_trial(call: Call) -> Reply:
    """Send a test delivery, in the background."""
    notification = _find(call)
    delivery = notifications.try_out(call.caller, notification)
    return wrap(call, _attempt_shape(delivery, notification.url, None))


def clear_attempts(call: Call) -> Reply:
    """Delete the saved failures."""
    notifications.clear_failures(call.caller, _find(call))
    return done(call)


def _parsed(call: Call, sent: Fields, before: Notification) -> Notification:
    """What the body leaves out stays as it was."""
    had = {"url": before.url, "event": before.event, "associatedUuid": before.subject}
    fields = Fields(had | sent.data)
    url, event = fields.required_text("url").strip(), fields.required_text("event").strip().upper()
    subject = fields.required_text("associatedUuid").strip()
    if url != before.url and not _EMAIL.fullmatch(url):
        _check_webhook(call, url)
    if not _EVENT.fullmatch(event):
        raise fields.invalid("event", "must be the name of an event, or *")
    return before.but(
        url=url,
        event=event,
        subject=subject if subject == ANY else typed_uuids.check(subject, "associatedUuid"),
        persistent=fields.boolean("persistent", before.persistent),
        policy=_policy(fields.child("policy"), before.policy),
        base_url=before.base_url or call.root,
    )


def _check_webhook(call: Call, url: str) -> None:
    from polycat.dialects.wire.outbound import Outbound  # httpx is slow to import

    if (authority := _AUTHORITY.match(url)) and PLACEHOLDER.search(authority[0]):
        raise Invalid("url may hold placeholders only after its host.")
    Outbound(call.site.options.outbound_allow).check_url(url)


def _policy(fields: Fields, before: Policy) -> Policy:
    return Policy(
        strategy=member(fields, "retryStrategy", Strategy, before.strategy),
        limit=ranged_or(fields, "retryLimit", 0, _MOST_TRIES, before.limit),
        rate=ranged_or(fields, "retryRate", 0, _LONGEST_PAUSE, before.rate),
        delay=ranged_or(fields, "retryDelay", 0, _LONGEST_PAUSE, before.delay),
        keeps_failures=fields.boolean("saveOnFailure", before.keeps_failures),
    )


def shape(caller: Caller, base: str, notification: Notification) -> JsonObject:
    own, owner = resources.url(base, notification), username(caller, notification.owner)
    subject, policy = notification.subject, notification.policy
    return {
        "id": notification.typed_uuid,
        "owner": owner,
        "url": notification.url,
        "event": notification.event,
        "associatedUuid": subject,
        "persistent": notification.persistent,
        "status": notification.standing.name,
        "created": zulu(notification.created),
        "lastUpdated": zulu(notification.modified),
        "attempts": notification.tries,
        "lastSent": stamp(notification.last_sent),
        "responseCode": notification.last_code,
        "success": notification.succeeded,
        "policy": {
            "retryStrategy": policy.strategy.name,
            "retryLimit": policy.limit,
            "retryRate": policy.rate,
            "retryDelay": policy.delay,
            "saveOnFailure": policy.keeps_failures,
        },
        "_links": links(
            self=own,
            attempts=f"{own}/attempts",
            owner=profile_url(base, owner),
            **{resources.noun(subject) or "subject": resources.locate(caller, base, subject)},
        ),
    }


def _failure_shape(caller: Caller, base: str, failure: Failure) -> JsonObject:
    return _attempt_shape(failure, failure.url, failure.response)


def _attempt_shape(attempt: Delivery | Failure, url: str, response: Response | None) -> JsonObject:
    return {
        "id": attempt.typed_uuid,
        "url": url,
        "event": attempt.event,
        "associatedUuid": attempt.subject or ANY,
        "startTime": stamp(response.started if response else None),
        "endTime": stamp(response.ended if response else None),
        "response": {"code": response and response.code, "message": response and response.message},
    }


def _find(call: Call) -> Notification:
    return notifications.named(call.caller, call.params["id"])


def _reply(call: Call, notification: Notification, status: int = 200) -> Reply:
    view = resources.view(call.caller, [notification.subject])
    return wrap_record(call, notification, shape, status, view)


ROUTES = [
    Route(
        "/notifications/v2",
        {"GET": list_notifications, "POST": add_notification},
        (*LIST_ARGUMENTS, *_SEARCH.names),
    ),
    Route(
        "/notifications/v2/{id}",
        {"GET": get_notification, "POST": update_notification, "DELETE": delete_notification},
    ),
    Route(
        "/notifications/v2/{id}/attempts",
        {"GET": list_attempts, "POST": send_trial, "DELETE": clear_attempts},
        LIST_ARGUMENTS,
    ),
]
