"""An archive that an earlier release wrote must restore for ever, with nothing dropped.

`format-1.zip` is `catalogs.fill` without the samples, and then `polycat export`. Never remake it.
"""

import json
from pathlib import Path
from zipfile import ZipFile

from tests.aps.packages import fetch, select
from tests.support.server import PASSWORD
from tests.transfer.catalogs import TEXT
from tests.transfer.support import run

FORMAT_1 = Path(__file__).with_name("format-1.zip")
TOKEN = "format-1-token"


def stored(path):
    with ZipFile(path) as archive:
        names = (name for name in archive.namelist() if name.startswith("records/"))
        lines = {name: archive.read(name).splitlines() for name in names}
    return {name: list(map(json.loads, found)) for name, found in lines.items() if found}


def test_format_1_restores_with_every_field(server, http, tmp_path):
    run(server, "import", FORMAT_1)
    run(server, "export", tmp_path / "again.zip")
    assert stored(tmp_path / "again.zip") == stored(FORMAT_1)

    item = http.get("/gcat/items/snow", headers={"gcube-token": TOKEN}).json()
    assert (item["title"], item["private"]) == (f"snow {TEXT}", True)
    assert http.get("/clients/v2/cli", auth=("erin", PASSWORD)).status_code == 200
    icons = select(fetch(http, "/aps/all/Acme/Shop.atom"), "//atom:link[@a:type='icon']/@href")
    assert [http.get(url).content[:4] for url in icons] == [b"\x89PNG"] * 2
