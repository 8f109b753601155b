"""An OpenID Connect provider on loopback, which signs in whoever the test names."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey

CLIENT_ID, CLIENT_SECRET = "polycat", "s3cret:+%"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "only"})


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.published_key = self.signing_key = new_key()
        self.claims = {"sub": "subject-1"}  # in the ID token; they override the right ones
        self.profile = {}  # at the userinfo endpoint
        self.answers = {}  # by path, in place of the right ones
        self.grants = {}
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def settings(self):
        return {
            "oidc_issuer": self.issuer,
            "oidc_client_id": CLIENT_ID,
            "oidc_client_secret": CLIENT_SECRET,
        }

    def id_token(self, nonce):
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": CLIENT_ID, "iat": now, "exp": now + 60, "nonce": nonce}
        return jwt.encode({"alg": "ES256", "kid": "only"}, claims | self.claims, self.signing_key)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if url.path == "/authorize":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.grants[code] = asked
            answer = urlencode({"code": code, "state": asked["state"]})
            return self._send(302, {}, location=f"{asked['redirect_uri']}?{answer}")
        documents = {
            "/.well-known/openid-configuration": {
                "issuer": provider.issuer,
                "authorization_endpoint": f"{provider.issuer}/authorize",
                "token_endpoint": f"{provider.issuer}/token",
                "userinfo_endpoint": f"{provider.issuer}/userinfo",
                "jwks_uri": f"{provider.issuer}/keys",
            },
            "/keys": {"keys": [provider.published_key.as_dict(private=False)]},
            "/userinfo": {"sub": provider.claims["sub"]} | provider.profile,
        }
        return self._send(200, documents[url.path])

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["content-length"])).decode()))
        basic = base64.b64decode(self.headers["authorization"].split()[1]).decode()
        if list(map(unquote, basic.split(":"))) != [CLIENT_ID, CLIENT_SECRET]:
            return self._send(401, {"error": "invalid_client"})
        asked = self.server.grants.pop(form.get("code"), {})
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        proof = (base64.urlsafe_b64encode(digest).decode().rstrip("="), form["redirect_uri"])
        if proof != (asked.get("code_challenge"), asked.get("redirect_uri")):
            return self._send(400, {"error": "invalid_grant"})
        tokens = {"access_token": "opaque", "id_token": self.server.id_token(asked["nonce"])}
        return self._send(200, tokens)

    def _send(self, status, document, **headers):
        status, document = self.server.answers.get(urlsplit(self.path).path, (status, document))
        body = json.dumps(document).encode()
        self.send_response(status)
        for name, value in (headers | {"content-length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
