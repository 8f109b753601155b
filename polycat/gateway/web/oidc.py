"""The OpenID Connect provider: authorization code flow with PKCE."""

import hmac
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from polycat.core.errors import Forbidden, Unavailable
from polycat.core.model.people import EMAIL, Person
from polycat.core.text import clean
from polycat.gateway.settings import Settings

_TIMEOUT_SECONDS = 10
_DISCOVERY_SECONDS = 3600
_CLOCK_SKEW_SECONDS = 120
# Never `none`, nor those that take a shared secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]


class Attempt(NamedTuple):
    """One sign-in. All that it must recall derives from one secret, which the browser keeps."""

    secret: str
    callback: str

    def derived(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(), purpose.encode(), "sha256").hexdigest()


class Identity(NamedTuple):
    subject: str
    name: str
    person: Person


class Provider:
    """Its calls wait on the network. authlib and httpx are slow to import, so they come late."""

    def __init__(self, settings: Settings) -> None:
        self.issuer = settings.oidc_issuer
        self.host = urlsplit(self.issuer).hostname or self.issuer
        self._client_id = settings.oidc_client_id
        self._client_secret = settings.oidc_client_secret.get_secret_value()
        self._discovered: tuple[float, dict[str, Any]] | None = None

    def authorization_url(self, attempt: Attempt) -> str:
        from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
        from authlib.oauth2.rfc7636 import create_s256_code_challenge

        with _talking():
            url: str = prepare_grant_uri(
                self._metadata()["authorization_endpoint"],
                self._client_id,
                "code",
                attempt.callback,
                "openid profile email",
                attempt.derived("state"),
                nonce=attempt.derived("nonce"),
                code_challenge=create_s256_code_challenge(attempt.derived("verifier")),
                code_challenge_method="S256",
            )
        return url

    def identify(self, attempt: Attempt, code: str) -> Identity:
        with _talking():
            tokens = self._redeem(attempt, code)
            claims = self._verified(attempt, tokens)
            userinfo = self._metadata().get("userinfo_endpoint")
            if userinfo and not claims.get("preferred_username"):  # a token may hold `sub` alone
                bearer = {"authorization": f"Bearer {tokens['access_token']}"}
                more = _fetch("GET", userinfo, headers=bearer)
                claims = more | claims if more.get("sub") == claims["sub"] else claims
        return _identity(claims)

    def _redeem(self, attempt: Attempt, code: str) -> dict[str, Any]:
        metadata = self._metadata()
        form = {
            "grant_type": "authorization_code",
            "code": code,
            "redirect_uri": attempt.callback,
            "code_verifier": attempt.derived("verifier"),
            "client_id": self._client_id,
        }
        methods = metadata.get("token_endpoint_auth_methods_supported", ["client_secret_basic"])
        basic = None
        if self._client_secret and "client_secret_basic" in methods:
            basic = (quote(self._client_id, safe=""), quote(self._client_secret, safe=""))
        elif self._client_secret:
            form["client_secret"] = self._client_secret
        return _fetch("POST", metadata["token_endpoint"], data=form, auth=basic)

    def _verified(self, attempt: Attempt, tokens: dict[str, Any]) -> dict[str, Any]:
        from authlib.oidc.core import CodeIDToken
        from joserfc import jwk, jws, jwt
        from joserfc.errors import JoseError

        metadata = self._metadata()
        keys: Any = _fetch("GET", metadata["jwks_uri"])  # each time, so rotation needs no care
        registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        expected = {
            "iss": {"essential": True, "value": metadata["issuer"]},
            "aud": {"essential": True, "value": self._client_id},
            "sub": {"essential": True},
        }
        known = {
            "nonce": attempt.derived("nonce"),
            "client_id": self._client_id,
            "access_token": tokens.get("access_token"),
        }
        try:
            token = jwt.decode(
                tokens["id_token"], jwk.KeySet.import_key_set(keys), registry=registry
            )
            claims = CodeIDToken(token.claims, token.header, expected, known)
            claims.validate(leeway=_CLOCK_SKEW_SECONDS)
        except JoseError as error:
            raise Forbidden(f"The provider's ID token is not valid ({error}).") from None
        return dict(claims)

    def _metadata(self) -> dict[str, Any]:
        if self._discovered is None or self._discovered[0] < time.monotonic():
            issuer = self.issuer.rstrip("/")
            metadata = _fetch("GET", f"{issuer}/.well-known/openid-configuration")
            if metadata["issuer"].rstrip("/") != issuer:
                raise ValueError(f"it calls itself {metadata['issuer']}")
            self._discovered = (time.monotonic() + _DISCOVERY_SECONDS, metadata)
        return self._discovered[1]


def _fetch(method: str, url: str, **options: Any) -> dict[str, Any]:
    import httpx

    reply = httpx.request(method, url, timeout=_TIMEOUT_SECONDS, **options)
    if reply.status_code in (400, 401):
        cause = str(reply.json().get("error", reply.status_code))
        raise Forbidden(f"The provider refused the sign-in ({cause[:100]}).")
    return dict(reply.raise_for_status().json())


@contextmanager
def _talking() -> Iterator[None]:
    """Around whatever depends on the provider's answers, which may have any shape."""
    import httpx

    try:
        yield
    except (
        httpx.HTTPError,
        httpx.InvalidURL,
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
    ) as e:
        raise Unavailable("The sign-in provider does not answer as it should.") from e


def _identity(claims: dict[str, Any]) -> Identity:
    def claim(name: str) -> str:
        return clean(value).strip()[:200] if isinstance(value := claims.get(name), str) else ""

    person = Person(first_name=claim("given_name"), last_name=claim("family_name"))
    if not person.full_name and "@" not in claim("name"):  # names are public, addresses are not
        person = person.with_full_name(claim("name"))
    email = claim("email")
    if claims.get("email_verified") is not False and re.fullmatch(r"\S+@[^\s@]+", email):
        person = person.with_contact(EMAIL, email)
    name = claim("preferred_username") or person.full_name or email
    return Identity(str(claims["sub"]), name, person)
