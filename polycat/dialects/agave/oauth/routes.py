"""`/tenants`, `/clients/v2`, `/token` and `/revoke`: from finding the server to signing in."""

from polycat.core.caller import Caller
from polycat.core.identity import accounts, clients
from polycat.core.model.clients import Client
from polycat.dialects.agave.arguments import body
from polycat.dialects.agave.credentials import bearer_unless_reading, nobody, password
from polycat.dialects.agave.envelope import (
    LIST_ARGUMENTS,
    done,
    wrap,
    wrap_list,
    wrap_page,
    wrap_record,
)
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply
from polycat.dialects.wire.urls import segment

TENANT = "polycat"

_TIER = "Unlimited"  # rate limits belong to the server, not to a client
_APIS = ("Apps", "Meta", "Monitors", "Notifications", "Profiles", "Systems", "Uuids")


def list_tenants(call: Call) -> Reply:
    """List the one tenant, which is this server."""
    tenant = {"id": TENANT, "name": TENANT, "code": TENANT, "baseUrl": call.root, "contact": []}
    return wrap_list(call, [tenant])


def issue_token(call: Call) -> Reply:
    """Get a token by a password, a refresh token, a code or the client's own credentials."""
    from polycat.dialects.agave.oauth.server import Server  # authlib is slow to import

    return Server(call).token()


def revoke_token(call: Call) -> Reply:
    """Revoke an access or a refresh token."""
    from polycat.dialects.agave.oauth.server import Server

    return Server(call).revoke()


def list_clients(call: Call) -> Reply:
    """List your clients."""
    return wrap_page(call, clients.own(call.caller), _shape)


def add_client(call: Call) -> Reply:
    """Register a client. Its secret is shown this once."""
    fields = body(call)
    draft = Client(
        name=fields.required_text("clientName"),
        description=fields.text("description"),
        callback_url=fields.text("callbackUrl").strip(),
    )
    account = accounts.named(call.caller, call.actor.name)
    client, secret = clients.register(call.caller, account, draft)
    shape = _shape(call.caller, call.root, client) | {"consumerSecret": secret, "secret": secret}
    reply = wrap(call, shape, 201)
    reply.headers["cache-control"] = "no-store"
    return reply


def get_client(call: Call) -> Reply:
    """Get one of your clients."""
    return wrap_record(call, _find(call), _shape)


def delete_client(call: Call) -> Reply:
    """Delete a client and its tokens."""
    clients.remove(call.caller, _find(call))
    return done(call)


def list_subscriptions(call: Call) -> Reply:
    """List the APIs that a client may use: all of them."""
    url = _url(call.root, _find(call))
    related = links(self=f"{url}/subscriptions", client=url)
    return wrap_list(call, [_subscription(api) | {"_links": related} for api in _APIS])


def keep_subscriptions(call: Call) -> Reply:
    """Accepted for old scripts, and changes nothing: every client may use every API."""
    _find(call)
    return done(call)


def _find(call: Call) -> Client:
    return clients.named(call.caller, call.params["name"])


def _url(base: str, client: Client) -> str:
    return f"{base}/clients/v2/{segment(client.name)}"


def _shape(caller: Caller, base: str, client: Client) -> JsonObject:
    url = _url(base, client)
    subscriber = profile_url(base, username(caller, client.person))
    return {
        "name": client.name,
        "description": client.description,
        "callbackUrl": client.callback_url,
        "tier": _TIER,
        "consumerKey": client.key,
        "key": client.key,  # the JS SDK's name for it
        "_links": links(self=url, subscriber=subscriber, subscriptions=f"{url}/subscriptions"),
    }


def _subscription(api: str) -> JsonObject:
    shape = {
        "name": api,
        "context": f"/{api.lower()}",
        "version": "v2",
        "provider": "admin",
        "status": "PUBLISHED",
    }
    # agavepy's `clients_subscribtions` reads each key with `api` before it.
    return {**shape, "tier": _TIER, **{f"api{key.title()}": v for key, v in shape.items()}}


_SUBSCRIPTIONS = {
    "GET": list_subscriptions,
    "POST": keep_subscriptions,
    "DELETE": keep_subscriptions,
}

ROUTES = [
    Route("/tenants", {"GET": list_tenants}, authenticate=bearer_unless_reading),
    Route("/tenants/v2", {"GET": list_tenants}, authenticate=bearer_unless_reading),
    Route("/token", {"POST": issue_token}, authenticate=nobody),
    Route("/revoke", {"POST": revoke_token}, authenticate=nobody),
    Route("/clients/v2", {"GET": list_clients, "POST": add_client}, LIST_ARGUMENTS, password),
    Route("/clients/v2/{name}", {"GET": get_client, "DELETE": delete_client}, (), password),
    Route("/clients/v2/{name}/subscriptions", _SUBSCRIPTIONS, LIST_ARGUMENTS, password),
]
