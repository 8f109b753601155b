"""The files in deploy/, checked by the tools that need no container engine."""

import os
import subprocess
import sys
from pathlib import Path

from tests.support.needs import PROJECT, client_python, program

DEPLOY = PROJECT / "deploy"


def check(*command, **variables):
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_dockerfile_passes_hadolint_and_drops_root():
    check(client_python("tools").with_name("hadolint"), DEPLOY / "Dockerfile")
    assert "\nUSER 10001\n" in (DEPLOY / "Dockerfile").read_text().rpartition("FROM")[2]


def test_the_manifests_fit_the_kubernetes_schemas():
    validator = client_python("tools").with_name("kubernetes-validate")
    assert check(validator, "--strict", DEPLOY / "kubernetes.yaml").count("passed") == 5


def test_compose_reads_its_file():
    command = [program("docker-compose"), "-f", DEPLOY / "compose.yaml", "config"]
    resolved = check(*command, DOMAIN="catalog.example.org", DATABASE_PASSWORD="x")
    assert "POLYCAT_PUBLIC_URL: https://catalog.example.org" in resolved


def test_systemd_accepts_the_unit(tmp_path):
    unit = (DEPLOY / "polycat.service").read_text()
    here = unit.replace("/opt/polycat/bin", str(Path(sys.executable).parent))
    (tmp_path / "polycat.service").write_text(here)
    assert "polycat.service" not in check(
        program("systemd-analyze"), "verify", tmp_path / "polycat.service"
    )
