"""The product as a user installs it, away from the checkout."""

import re
import subprocess
import sys

import httpx
import pytest

from tests.support.needs import PROJECT, slow
from tests.support.services import free_port, running


@slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_polycat_serves_the_demo(tmp_path, monkeypatch, source):
    def run(*command):
        subprocess.run(command, check=True, capture_output=True)

    monkeypatch.chdir(tmp_path)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, PROJECT)
    wanted = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{PROJECT.as_uri()}"
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "-c", PROJECT / "constraints.txt", wanted)

    port = free_port()
    with (
        running(["venv/bin/polycat", "serve", "--demo", "--port", port], port),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as http,
    ):
        urls = ["/rest/1.0/applications", "/rest/1.0/schema/appdb", "/aps/all.atom", "/apps/v2"]
        urls += ["/docs", "/catalog.jsonld", "/apps/v2?format=atom"]
        urls += re.findall(r'href="([^"]*(?:\.css|/entries/)[^"]*)"', http.get("/").text)
        assert len(urls) > 15
        assert [url for url in urls if not http.get(url).is_success] == []
    assert (tmp_path / "polycat-data/catalog.sqlite3").exists()
