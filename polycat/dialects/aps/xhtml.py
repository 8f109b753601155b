"""The markup of the indexes. Panels read them line by line, so the layout must stay as it is."""

import itertools
from collections.abc import Iterable, Mapping

from polycat.dialects.aps.metadata import ARCHITECTURES, FRAMEWORKS, PLATFORMS
from polycat.dialects.wire.formats.xmldata import (
    DECLARATION,
    Attributes,
    branch,
    escape,
    leaf,
    start_tag,
)
from polycat.dialects.wire.urls import segment

HTML = "text/html; charset=utf-8"

_START = (
    f'{DECLARATION}<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN"'
    ' "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd">\n'
    '<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="en" lang="en" dir="ltr">\n'
    # Without the charset here, PHP's HTML parser assumes Latin-1.
    f'<head><meta http-equiv="Content-Type" content="{HTML}" />'
)
_ANY = {"": "Any"}
_LEVELS = {"none": "Not certified", "silver": "Silver", "gold": "Gold"}
_BREAK = "<br />"


def document(title: str, lines: Iterable[str]) -> bytes:
    head = f"{_START}{leaf('title', title)}</head>\n<body>"
    return "\n".join((head, *lines, "</body>\n</html>\n")).encode()


def anchor(href: str, text: str, attributes: Attributes) -> str:
    """`href` comes first, and no quote in the text can pass for the end of an attribute."""
    return f"{start_tag('a', {'href': href, **attributes})}{_text(text)}</a>"


def parent_link(href: str, text: str, kind: str | None = None) -> str:
    return f"<p>{anchor(href, text, {'class': kind, 'id': 'parentLink'})}</p>"


def feed_link(href: str, text: str) -> str:
    return f"<p>{anchor(href, text, {'id': 'feedLink'})}</p>"


def listing(kind: str, lines: Iterable[str]) -> list[str]:
    return [f'<p class="{kind}List">', *lines, "</p>"]


def child(kind: str, name: str, text: str = "") -> str:
    return f'<a href="{segment(name)}/" class="{kind}">{_text(text or name)}</a>{_BREAK}'


def packager(href: str, facts: Mapping[str, str]) -> str:
    """Froxlor's pattern is greedy, so the `abbr` elements must be on a line of their own."""
    start = start_tag("a", {"href": href, "class": "packager"})
    abbreviations = (f'<abbr class="{name}">{_text(v)}</abbr>' for name, v in facts.items())
    return f"{start}\n{' '.join(abbreviations)}\n</a>{_BREAK}"


def filter_form(action: str, controls: Iterable[str]) -> list[str]:
    start = start_tag("form", {"id": "filterForm", "action": action, "method": "get"})
    return [start, *controls, '<input type="submit" value="Filter" />', "</form>"]


def name_control() -> str:
    return _input("name", "Application name", "text")


def common_controls(categories: Iterable[str], packagers: Iterable[str]) -> list[str]:
    return [
        _select("category", "Category", _options(_ANY), *_category_groups(categories)),
        # Clients take every option for a packager, so choosing none must stand for "any".
        _select("packager", "Packager", _options({p: p for p in packagers}), multiple=True),
        _select("cert", "Certification level", _options(_LEVELS), multiple=True),
    ]


def repository_controls(tags: Iterable[str]) -> list[str]:
    frameworks = {name: name for name in (*FRAMEWORKS.values(), "web")}
    types = _ANY | {"APS": "APS", "PVT": "Container templates"}
    return [
        _select("admin-privilege", "Administrative privilege required", _choices(("yes", "no"))),
        _select("type", "Package type", _options(types)),
        _select("arch", "Architecture", _choices(ARCHITECTURES)),
        _select("platform", "Platform", _choices(PLATFORMS)),
        _select("framework", "Framework", _options(frameworks), multiple=True),
        _select("tag", "Tag", _choices(tags)),
        _select("os", "Operating system", _choices(("undefined",))),
    ]


def package_form() -> list[str]:
    return _upload_form(
        "packageSubmitForm",
        "Submit package",
        _input("package", "Application package", "file"),
        _input("commercialName", "Commercial name", "text"),
        _select("packageType", "Package type", _options({"APS": "APS", "PVT": "PVT"})),
    )


def certificate_form(number: int) -> list[str]:
    return _upload_form(
        "certificateSubmitForm",
        "Submit certificate",
        _input("certificate", "Application certificate", "file"),
        _select("level", "Level", _options({"silver": "Silver", "gold": "Gold"})),
        f'<input type="hidden" id="packageID" name="packageID" value="{number}" />',
    )


def _text(text: str) -> str:
    return escape(text).replace('"', "&quot;").replace("\n", " ")


def _upload_form(name: str, button: str, *controls: str) -> list[str]:
    return [
        f'<form id="{name}" name="{name}" action="." method="post" enctype="multipart/form-data">',
        *controls,
        f'<input type="submit" value="{button}" />',
        "</form>",
    ]


def _input(name: str, label: str, kind: str) -> str:
    control = f'<input type="{kind}" id="{name}" name="{name}" />'
    return f'<label for="{name}">{label}</label> {control}{_BREAK}'


def _select(name: str, label: str, *options: str, multiple: bool = False) -> str:
    """Inside its label, where the guide's XPaths look for it."""
    attributes = {"id": name, "name": name, "multiple": "multiple" if multiple else None}
    return f'<label for="{name}">{label} {branch("select", attributes, *options)}</label>{_BREAK}'


def _options(texts: Mapping[str, str]) -> str:
    return "".join(leaf("option", text, {"value": value}) for value, text in texts.items())


def _choices(values: Iterable[str]) -> str:
    return _options(_ANY | {value: value for value in values})


def _category_groups(categories: Iterable[str]) -> Iterable[str]:
    for top, paths in itertools.groupby(categories, lambda path: path.partition("/")[0]):
        texts = {path: path.partition("/")[2] or path for path in paths}
        yield branch("optgroup", {"label": top}, _options(texts))
