"""authlib's authorization server, fitted to one call.

All checks, the slow one of a password too, read a snapshot. Only storing the tokens is a write.
"""

# mypy: allow-subclassing-any

import base64
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import orjson
from authlib.oauth2 import rfc6749, rfc7009, rfc7636
from authlib.oauth2.rfc6749.requests import BasicOAuth2Payload

from polycat.core.errors import BadCredentials, Invalid
from polycat.core.identity import clients, tokens
from polycat.core.model.accounts import Account, Purpose, Token
from polycat.core.model.clients import Client
from polycat.core.rights import Actor
from polycat.dialects.agave.arguments import body
from polycat.dialects.agave.oauth.consent import SCOPE, token_reply
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import JSON, Reply

_WITH_SECRET = ("client_secret_basic", "client_secret_post")


@dataclass(frozen=True)
class _Client:
    """Every client may use every grant."""

    record: Client

    def check_client_secret(self, secret: str) -> bool:
        return clients.has_secret(self.record, secret)

    def check_endpoint_auth_method(self, method: str, endpoint: str) -> bool:
        return True

    def check_grant_type(self, grant_type: str) -> bool:
        return True


@dataclass(frozen=True)
class _Credential:
    """A code or a refresh token that is good, and who it stands for."""

    token: Token
    user: Actor

    def check_client(self, client: _Client) -> bool:
        return self.token.client == client.record.number

    def get_scope(self) -> str:
        return SCOPE

    def get_redirect_uri(self) -> str | None:
        return self.token.details.get("redirect_uri")

    @property
    def code_challenge(self) -> str | None:
        return self.token.details.get("code_challenge")

    @property
    def code_challenge_method(self) -> str | None:
        return self.token.details.get("code_challenge_method")


class _Request(rfc6749.OAuth2Request):
    def __init__(self, call: Call) -> None:
        # The gateway decides on plain HTTP, so authlib is told of a URL that it will not refuse.
        super().__init__("POST", "https://localhost/", headers=_authorization(call))
        fields = body(call)
        # agavepy asks for the scope PRODUCTION, which the original ignored too.
        sent = {key: fields.text(key) for key in fields.data if key != "scope"}
        self.payload = BasicOAuth2Payload({key: value for key, value in sent.items() if value})

    @property
    def form(self) -> Any:
        return self.payload.data


class _PasswordGrant(rfc6749.ResourceOwnerPasswordCredentialsGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = _WITH_SECRET

    def authenticate_user(self, username: str, password: str) -> Actor:
        call: Call = self.server.call
        return call.password_actor(username, password)


class _AdminPasswordGrant(_PasswordGrant):
    GRANT_TYPE = "admin_password"

    def authenticate_user(self, username: str, password: str) -> Actor:
        if not (name := self.request.form.get("token_username")):
            raise Invalid("token_username is required.")
        admin = super().authenticate_user(username, password)
        if not admin.is_admin:
            raise BadCredentials("Only an admin may get a token for another user.")
        with self.server.call.reading() as caller:
            account = caller.acting_as(admin).lookup_by(Account, "name", name)
        if account is None:
            raise BadCredentials("token_username names no user.")
        return Actor.of(account)


class _ClientCredentialsGrant(rfc6749.ClientCredentialsGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = _WITH_SECRET

    def validate_token_request(self) -> None:
        super().validate_token_request()
        with self.server.call.reading() as caller:
            self.request.user = clients.owner(caller, self.client.record)


class _RefreshGrant(rfc6749.RefreshTokenGrant):
    TOKEN_ENDPOINT_AUTH_METHODS = _WITH_SECRET
    INCLUDE_NEW_REFRESH_TOKEN = True

    def authenticate_refresh_token(self, secret: str) -> _Credential:
        return _credential(self.server.call, secret, Purpose.REFRESH, self.request.client)

    def authenticate_user(self, credential: _Credential) -> Actor:
        return credential.user

    def revoke_old_credential(self, credential: _Credential) -> None:
        clients.spend(self.server.call.caller, credential.token)


class _CodeGrant(rfc6749.AuthorizationCodeGrant):
    # A page in a browser keeps no secret. It must prove itself with PKCE instead.
    TOKEN_ENDPOINT_AUTH_METHODS = (*_WITH_SECRET, "none")

    def query_authorization_code(self, code: str, client: _Client) -> _Credential:
        return _credential(self.server.call, code, Purpose.CODE, client)

    def authenticate_user(self, credential: _Credential) -> Actor:
        return credential.user

    def delete_authorization_code(self, credential: _Credential) -> None:
        clients.spend(self.server.call.caller, credential.token)


@dataclass(frozen=True)
class _Revocable:
    token: Token
    secret: str

    def check_client(self, client: _Client) -> bool:
        if self.token.client not in (None, client.record.number):
            raise BadCredentials("The token was issued to another client.")
        return True


class _Revocation(rfc7009.RevocationEndpoint):
    CLIENT_AUTH_METHODS = _WITH_SECRET

    def check_params(self, request: _Request, client: _Client) -> None:
        if "token" not in request.form:  # a `token_type_hint` is not needed, so any will do
            raise Invalid("token is required.")

    def query_token(self, secret: str, hint: str | None) -> _Revocable | None:
        with self.server.call.reading() as caller:
            token = clients.token_with(caller, secret)
        return _Revocable(token, secret) if token else None

    def revoke_token(self, found: _Revocable, request: _Request) -> None:
        clients.revoke(self.server.call.caller, found.secret)


class Server(rfc6749.AuthorizationServer):
    def __init__(self, call: Call) -> None:
        super().__init__()
        self.call = call
        for grant in (_PasswordGrant, _AdminPasswordGrant, _ClientCredentialsGrant, _RefreshGrant):
            self.register_grant(grant)
        self.register_grant(_CodeGrant, [rfc7636.CodeChallenge(required=True)])
        self.register_endpoint(_Revocation)

    def token(self) -> Reply:
        reply: Reply = self.create_token_response()
        return reply

    def revoke(self) -> Reply:
        reply: Reply = self.create_endpoint_response(_Revocation.ENDPOINT_NAME)
        return reply

    def create_oauth2_request(self, _: None) -> _Request:
        return _Request(self.call)

    def get_token_grant(self, request: _Request) -> Any:
        if not request.payload.grant_type:
            raise Invalid("grant_type is required.")
        try:
            return super().get_token_grant(request)
        except rfc6749.UnsupportedGrantTypeError as error:  # authlib's has no description
            error.description = "This grant_type is not served."
            raise

    def authenticate_client(self, *args: Any, **options: Any) -> Any:
        try:
            return super().authenticate_client(*args, **options)
        except rfc6749.InvalidClientError as error:  # authlib's prints a tuple of its methods
            error.description = "The client's key or secret is missing or wrong."
            raise

    def query_client(self, key: str) -> _Client:
        with self.call.reading() as caller:
            if (client := clients.with_key(caller, key)) is None:
                raise rfc6749.InvalidClientError(status_code=401)
        return _Client(client)

    def generate_token(self, *, include_refresh_token: bool, **_: object) -> dict[str, object]:
        refresh = {"refresh_token": tokens.new_secret()} if include_refresh_token else {}
        return {**token_reply(tokens.new_secret()), **refresh}

    def save_token(self, issued: dict[str, str], request: _Request) -> None:
        self.call.actor, client = request.user, request.client.record
        access = clients.issue(self.call.caller, client, Token(), issued["access_token"])
        if "refresh_token" in issued:
            clients.issue_refresh(self.call.caller, client, issued["refresh_token"], access)

    def handle_response(self, status: int, data: object, headers: Iterable[list[str]]) -> Reply:
        kept = {name.lower(): value for name, value in headers if name != "Content-Type"}
        if not data:  # the CLI takes any body from `/revoke` for an error
            return Reply(status=status, headers=kept)
        return Reply(orjson.dumps(data), JSON, status, kept)

    def send_signal(self, *_: object, **__: object) -> None:
        """Nothing listens."""


def _authorization(call: Call) -> dict[str, str]:
    """Basic credentials, encoded afresh: authlib crashes on those that are not UTF-8."""
    try:
        pair = call.basic()
    except BadCredentials:
        return {}
    encoded = base64.b64encode(":".join(pair or ()).encode(errors="replace")).decode()
    return {"Authorization": f"Basic {encoded}"} if pair else {}


def _credential(call: Call, secret: str, purpose: Purpose, client: _Client) -> _Credential:
    with call.reading() as caller:
        credential = _Credential(*tokens.verify(caller, secret, call.peer, purpose))
    if not credential.check_client(client):
        raise BadCredentials("The code or token was issued to another client.")
    return credential
