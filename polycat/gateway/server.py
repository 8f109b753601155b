"""Runs the app under uvicorn, and tells the operator what to try."""

import os
import socket
import ssl
import tempfile
from contextlib import closing
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from polycat.core.errors import Invalid
from polycat.gateway import demo, logs, metrics, registry, tuning, wiring
from polycat.gateway import settings as configuration
from polycat.gateway.app import create_app
from polycat.gateway.protocol import BoundedProtocol
from polycat.gateway.rate_limits import rate_limits
from polycat.gateway.settings import Settings

_DRAIN_SECONDS = 30


def worker_app() -> ASGIApp:
    logs.configure()
    app = create_app(configuration.load())
    tuning.tune_server()
    return app


def run(
    host: str, port: int, workers: int, *, with_demo: bool, tls: tuple[Path, Path] | None
) -> None:
    settings = configuration.load()
    rate_limits(settings)  # a mistake in it is best told once, here, and not by each worker
    if tls:
        _check_certificate(*tls)
    listener = _listen(host, port)
    with closing(wiring.open_catalog(settings)) as catalog:
        sign_in = demo.fill(catalog) if with_demo else None
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"{'https' if tls else 'http'}://{shown}:{listener.getsockname()[1]}"
    _greet(settings, address, with_demo, sign_in)
    config = uvicorn.Config(
        f"{__name__}:worker_app",
        factory=True,
        workers=workers,
        ssl_certfile=tls and tls[0],
        ssl_keyfile=tls and tls[1],
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,  # the app trusts the proxies that the settings name, and no others
        lifespan="on",
        http=BoundedProtocol,
        ws="none",
        timeout_worker_healthcheck=60,  # a busy machine is no reason to kill a worker
        timeout_graceful_shutdown=_DRAIN_SECONDS,
    )
    if workers > 1:
        logs.configure()
        with tempfile.TemporaryDirectory(prefix="polycat-metrics-") as folder:
            os.environ[metrics.SHARED_FOLDER] = folder
            Multiprocess(config, [listener]).run()
    else:
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise Invalid(f"Cannot listen on {host} port {port}: {cause}.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.set_inheritable(True)
    return listener


def _check_certificate(certificate: Path, key: Path) -> None:
    try:
        ssl.create_default_context(ssl.Purpose.CLIENT_AUTH).load_cert_chain(certificate, key)
    except OSError as error:
        raise Invalid(f"Cannot use {certificate} with {key}: {error.strerror}.") from None


def _greet(settings: Settings, address: str, with_demo: bool, sign_in: demo.SignIn | None) -> None:
    lines = [f"polycat is serving {address}"]
    if sign_in is not None:
        base = settings.public_url or address
        password = (
            sign_in.password or f"as before ('polycat user update {demo.ADMIN}' sets another)"
        )
        lines += [
            "",
            f"Sign in as {demo.ADMIN}, password {password}",
            f"Token: {sign_in.token}",
            "",
        ]
        for dialect in registry.dialects(settings.dialects):
            credential = f"{dialect.credential} " if dialect.needs_token else ""
            command = f"curl {credential}'{base}{dialect.example}'".replace("$TOKEN", sign_in.token)
            lines.append(f"{dialect.title:<6} {command}")
    elif with_demo:
        lines.append("The catalog is not empty, so no demo entries were added.")
    print(*lines, sep="\n", flush=True)
