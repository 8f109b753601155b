"""Builds the catalog that is measured: the corpus, packages, metadata and some private entries."""

import io
import random
import shutil
import subprocess
import sys
import time
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import httpx
import orjson

from benchmarks import corpus, servers

PACKAGES = 10_000
_VERSIONS = 2  # of each application
_PRIVATE = 200


class Built(NamedTuple):
    token: str  # an editor's, who has private entries too
    entries_per_second: float
    import_mb: float


def package_name(number: int) -> str:
    return corpus.words()[2500 + number // _VERSIONS].title()


def package_path(number: int) -> str:
    application = number // _VERSIONS
    return f"Vendor{application % 500}/{package_name(number)}/1.{number % _VERSIONS}-1"


def build(folder: Path, size: int, settings: Mapping[str, str], packages: int = PACKAGES) -> Built:
    def polycat(*arguments: str) -> str:
        command = [sys.executable, "-m", "polycat", *arguments]
        return subprocess.check_output(command, env=servers.environment(settings), text=True)

    shutil.rmtree(settings["POLYCAT_DATA"], ignore_errors=True)
    lines = folder / "corpus.jsonl"
    if not lines.exists():
        with lines.open("wb") as file:
            file.writelines(orjson.dumps(item) + b"\n" for item in corpus.items(size))
    polycat("user", "add", "bench", "--role", "editor", "--password", "benchmark")
    token = polycat("token", "create", "bench").strip()

    started = time.perf_counter()
    command = [sys.executable, "-m", "polycat", "import", str(lines), "--owner", "bench"]
    with subprocess.Popen(command, env=servers.environment(settings)) as importing:
        peak = 0.0
        while importing.poll() is None:  # the peak that `wait4` gives would include our own
            peak = max(peak, servers.memory_mb(importing.pid))
            time.sleep(0.02)
    if importing.returncode:
        raise RuntimeError("the import failed")
    built = Built(token, size / (time.perf_counter() - started), peak)

    with servers.polycat(settings) as server:
        _add_the_rest(f"http://127.0.0.1:{server.port}", token, packages, size // 20)
    return built


def _add_the_rest(url: str, token: str, packages: int, metadata: int) -> None:
    rng = random.Random(corpus.SEED)
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
        for number in range(packages):
            files = {"package": ("package.app.zip", package(number, rng))}
            http.post("/aps/all/", files=files, auth=("bench", token)).raise_for_status()
        http.headers["Authorization"] = f"Bearer {token}"
        for number in range(_PRIVATE):
            item = {"name": f"private-{number}", "license_id": "MIT", "private": True}
            http.post("/gcat/items", json=item).raise_for_status()
        for number in range(metadata):
            note = {"name": f"note{number % 100}", "value": {"size": number}}
            http.post("/meta/v2/data", json=note).raise_for_status()


def package(number: int, rng: random.Random) -> bytes:
    vendor, name, version = package_path(number).split("/")
    text = rng.choices(corpus.words()[5000:], k=60)
    metadata = f"""<application xmlns="http://apstandard.com/ns/1" version="1.2">
      <name>{name}</name><version>{version.removesuffix("-1")}</version><release>1</release>
      <homepage>https://example.org/{name}</homepage>
      <vendor><name>{vendor}</name></vendor><packager><name>Packager</name></packager>
      <presentation>
        <summary>{" ".join(text[:6])}</summary><description>{" ".join(text)}</description>
        <categories><category>Web/Kind{number // _VERSIONS % 20}</category></categories>
      </presentation>
      <upgrade match="/application/version &gt;= '1.0'"/>
    </application>"""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("APP-META.xml", metadata)
    return buffer.getvalue()
