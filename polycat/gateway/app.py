"""The ASGI app: finds the API that a request belongs to, and its public URL."""

import itertools
import re
import secrets
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing
from urllib.parse import quote_from_bytes, urlsplit

from starlette.routing import Router
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from polycat.core.errors import Invalid
from polycat.dialects.wire import pipeline, repeats
from polycat.dialects.wire.api import Api
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import redirect
from polycat.dialects.wire.sending import headers_of, send_reply
from polycat.dialects.wire.site import Observer, Options, Site
from polycat.gateway import health, logs, registry, wiring
from polycat.gateway.metrics import Metrics
from polycat.gateway.rate_limits import rate_limits
from polycat.gateway.settings import Settings
from polycat.gateway.web.pages import pages

_HOST = re.compile(r"([A-Za-z0-9._-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\])(?::[0-9]{0,5})?")
_IN_URL = "/%:@!$&'()*+,;=?"


def create_app(settings: Settings) -> ASGIApp:
    app = Gateway(settings)
    if not settings.trusted_proxies:
        return app
    return ProxyHeadersMiddleware(app, list(settings.trusted_proxies))  # type: ignore[arg-type,return-value]


class Gateway:
    def __init__(self, settings: Settings) -> None:
        options = Options(
            settings.public_url, settings.gcat_own_organization, settings.outbound_allow
        )
        metrics = Metrics()
        observers: list[Observer] = (
            [metrics.observe, logs.log_request] if settings.access_log else [metrics.observe]
        )
        self.site = Site(wiring.open_catalog(settings), options, rate_limits(settings), observers)
        dialects = registry.dialects(settings.dialects)
        self._pages = pages(settings, dialects)
        self._probes = health.probes(metrics)
        self.apis = [*dialects, self._probes, self._pages]
        # By first segment: the API, and what is cut off before its routes see the path.
        self._mounts: dict[str, tuple[Api, str]] = {}
        for api in self.apis:
            self._mounts |= {name: (api, f"/{name}") for name in api.mounts}
            self._mounts |= dict.fromkeys(api.claims, (api, ""))
        self._aps = self._mounts.get("aps", (None,))[0]
        self._aps_host = settings.aps_host.lower().partition(":")[0]
        self._public_url = settings.public_url
        self._prefix = urlsplit(settings.public_url).path
        self._lifespan = Router(lifespan=self._running).lifespan
        self._request_ids = (
            f"{p}-{n:x}" for p in [secrets.token_hex(4)] for n in itertools.count()
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._lifespan(scope, receive, send)
            return
        request_id = next(self._request_ids)
        logs.request_id.set(request_id)
        request = repeats.key(scope) if scope["method"] == "GET" else None
        kept = repeats.find(self.site, request) if request else None
        if kept is not None and await pipeline.repeat(kept, request_id, send):
            return
        headers = {name.decode(): value.decode("latin-1") for name, value in scope["headers"]}
        call = Call(self.site, scope, headers)
        call.request_id = request_id
        host = _HOST.fullmatch(headers.get("host") or _listening_address(scope))
        origin = f"{scope['scheme']}://{host[0] if host else _listening_address(scope)}"
        on_aps_host = host is not None and host[1].lower() == self._aps_host
        api = self._dispatch(call, origin, on_aps_host)
        if host is None:
            reply = pipeline.refused(api, call, Invalid("The Host header is not a host name."))
        elif self._is_insecure(scope) and not on_aps_host and api is not self._probes:
            query = quote_from_bytes(scope["query_string"], _IN_URL)
            url = call.root + call.path + (f"?{query}" if query else "")
            reply = redirect(url, 301 if call.method in ("GET", "HEAD") else 308)
        else:
            await pipeline.serve(api, call, request, receive, send)
            return
        await send_reply(call, reply, headers_of(api, call, reply), receive, send)

    def _dispatch(self, call: Call, origin: str, on_aps_host: bool) -> Api:
        path = quote_from_bytes(call.scope["raw_path"], _IN_URL)
        if self._prefix and f"{path}/".startswith(f"{self._prefix}/"):  # a proxy may have cut it
            path = path[len(self._prefix) :] or "/"
        if path.startswith("//"):
            path = "/" + path.lstrip("/")
        api, mount = self._mounts.get(path[1:].partition("/")[0], (self._pages, ""))
        call.base = self._public_url or origin
        call.root, call.path = call.base + mount, path[len(mount) :]
        if on_aps_host and self._aps is not None and api is not self._probes:
            mount = mount if api is self._aps else ""
            api, call.root, call.path = self._aps, origin + mount, path[len(mount) :]
        call.api = api.name
        return api

    def _is_insecure(self, scope: Scope) -> bool:
        return bool(scope["scheme"] == "http") and self._public_url.startswith("https:")

    @asynccontextmanager
    async def _running(self, _: object) -> AsyncIterator[None]:
        async with AsyncExitStack() as stack:
            stack.enter_context(closing(self.site.catalog))
            for api in self.apis:
                if api.lifespan is not None:
                    await stack.enter_async_context(api.lifespan(self.site))
            yield


def _listening_address(scope: Scope) -> str:
    """For HTTP/1.0 clients, which send no Host."""
    host, port = scope.get("server") or ("localhost", 80)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
