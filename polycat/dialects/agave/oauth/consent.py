"""The two steps behind the `/authorize` page: check a request, then answer it."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlencode

from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.identity import clients
from polycat.core.model.accounts import Purpose, Token
from polycat.core.model.clients import Client

SCOPE = "default"  # the only one: a token may do all that its user may
ARGUMENTS = (
    *("client_id", "redirect_uri", "response_type", "state"),
    *("code_challenge", "code_challenge_method"),
)

_RECALLED = ("redirect_uri", "code_challenge", "code_challenge_method")  # by a code, for `/token`


@dataclass(frozen=True)
class Request:
    """Every URL that it gives is the client's registered callback."""

    client: Client
    arguments: Mapping[str, str]  # those of ARGUMENTS that were sent

    @property
    def error_url(self) -> str | None:
        """Where to send the browser at once, without asking, if the request cannot be granted."""
        from authlib.oauth2.rfc7636.challenge import CODE_CHALLENGE_PATTERN  # slow to import

        if self.arguments.get("response_type") not in ("code", "token"):
            return self._error("unsupported_response_type", "response_type must be code or token.")
        challenge = self.arguments.get("code_challenge", "")
        method = self.arguments.get("code_challenge_method")
        if (challenge or method) and not CODE_CHALLENGE_PATTERN.fullmatch(challenge):
            return self._error("invalid_request", "code_challenge is missing or malformed.")
        if method not in (None, "plain", "S256"):
            return self._error("invalid_request", "code_challenge_method must be S256 or plain.")
        return None

    def deny(self) -> str:
        return self._error("access_denied", "The user refused.")

    def approve(self, caller: Caller) -> str:
        """Issue a code or a token for the signed-in caller, in a write."""
        if url := self.error_url:
            return url
        if self.arguments["response_type"] == "code":
            details = {name: v for name, v in self.arguments.items() if name in _RECALLED}
            code = Token(purpose=Purpose.CODE, details=details)
            return self._callback(code=clients.issue(caller, self.client, code))
        return self._callback(**token_reply(clients.issue(caller, self.client, Token())))

    def _error(self, error: str, description: str) -> str:
        return self._callback(error=error, error_description=description)

    def _callback(self, **answer: object) -> str:
        if "state" in self.arguments:
            answer["state"] = self.arguments["state"]
        url = self.client.callback_url
        is_implicit = self.arguments.get("response_type") == "token"
        return f"{url}{'#' if is_implicit else '&' if '?' in url else '?'}{urlencode(answer)}"


def check(caller: Caller, arguments: Mapping[str, str]) -> Request:
    """Raises Invalid where the browser must not be sent anywhere. Look at `error_url` next."""
    sent = {name: arguments[name] for name in ARGUMENTS if arguments.get(name)}
    if (client := clients.with_key(caller, sent.get("client_id", ""))) is None:
        raise Invalid("client_id names no registered client.")
    if not client.callback_url:
        raise Invalid("The client was registered without a callbackUrl.")
    if sent.get("redirect_uri", client.callback_url) != client.callback_url:
        raise Invalid("redirect_uri is not the callbackUrl that the client registered.")
    return Request(client, sent)


def token_reply(access_token: str) -> dict[str, object]:
    return {
        "scope": SCOPE,
        "token_type": "bearer",
        "expires_in": int(clients.LIFETIMES[Purpose.API].total_seconds()),
        "access_token": access_token,
    }
