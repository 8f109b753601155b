"""The manual keeps up with the product."""

import re

from polycat.gateway.settings import Settings
from tests.support.needs import PROJECT

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
SETTINGS = {f"POLYCAT_{name.upper()}" for name in Settings.model_fields}


def test_every_setting_is_documented_and_every_documented_one_exists():
    table = re.findall(r"^\| `(POLYCAT_\w+)`", (PROJECT / "docs/operations.md").read_text(), re.M)
    assert set(table) == SETTINGS
    for path in [*PAGES, *PROJECT.glob("deploy/*")]:
        named = set(re.findall(r"POLYCAT_(?!TEST_|IMPORT_)\w+", path.read_text()))
        assert named <= SETTINGS, path


def test_links_between_pages_lead_somewhere_and_the_readme_lists_them_all():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / (target or page.name)
            assert linked.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings]
    assert [p.name for p in PAGES[1:] if f"docs/{p.name}" not in PAGES[0].read_text()] == []
