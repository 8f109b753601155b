import ssl
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.support.needs import program
from tests.support.services import free_port, running


class Certificate(NamedTuple):
    chain: Path
    key: Path
    trust: ssl.SSLContext


@pytest.fixture
def certificate(tmp_path):
    """Self-signed, for 127.0.0.1."""
    chain, key = tmp_path / "chain.pem", tmp_path / "key.pem"
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    options = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", chain, "-keyout", key]
    subprocess.run(
        [program("openssl"), *request.split(), *options], check=True, capture_output=True
    )
    return Certificate(chain, key, ssl.create_default_context(cafile=chain))


@pytest.fixture
def redis(tmp_path):
    """A Redis of the test's own: its process, with its `url`."""
    port = free_port()
    options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path]
    with running([program("redis-server"), *options], port) as process:
        process.url = f"redis://127.0.0.1:{port}/0"
        yield process
