"""Requests that schemathesis makes up from our OpenAPI document."""

import os
import re
import subprocess

from tests.support.needs import client_python


def test_no_operation_fails_or_hangs(server, admin, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\n"query.accesstoken" = "{admin.token}"\n'
        f'[auth.openapi.appdb]\napi_key = "{admin.token}"\n'
    )
    done = subprocess.run(
        [
            *(client_python("tools").with_name("st"), "run", f"{server.url}/openapi.json"),
            *("--checks", "not_a_server_error", "--phases", "examples,fuzzing", "--mode", "all"),
            *("--max-examples", os.environ.get("POLYCAT_TEST_EXAMPLES", "5"), "--seed", "1"),
            *("--request-timeout", "30", "--max-redirects", "0", "--no-shrink"),
            *("--suppress-health-check", "all", "--warnings", "off"),
            *("--header", f"Authorization: Bearer {admin.token}"),
            *("--exclude-path-regex", "^/rest/latest"),  # it only redirects
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr
    assert int(re.search(r"Tested: (\d+)", done.stdout)[1]) > 150
