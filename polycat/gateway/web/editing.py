"""Editing the fields that every dialect knows.

The form recalls a digest of what it showed in each field, and only the fields that the visitor
changed are written. So nothing is lost that a browser cannot show, or that another wrote meanwhile.
"""

import hashlib

from polycat.core import entries, licenses, rights
from polycat.core.errors import Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.record import Visibility
from polycat.core.rights import Right
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import labels, markup
from polycat.gateway.web.entry import visited
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit, as_posted


def edit_page(visit: Visit) -> Reply:
    entry = visited(visit)
    rights.require(visit.actor, Right.EDIT, entry)
    shown = _shown(visit, entry)
    return visit.show(
        "edit.html",
        entry=entry,
        shown=shown,
        licenses=_license_options(entry),
        digests={field: _digest(value) for field, value in shown.items()},
        may_delete=rights.may(visit.actor, Right.DELETE, entry),
    )


def save(visit: Visit) -> Reply:
    entry = visited(visit)
    rights.require(visit.actor, Right.EDIT, entry)
    for field in _shown(visit, entry):
        value = visit.text(field)
        if field in visit.call.form and _digest(value) != visit.text(f"was-{field}"):
            entry = _changed(entry, field, value)
    entries.update(visit.caller, entry)
    return visit.go(f"/entries/{entry.name}", done="saved")


def delete(visit: Visit) -> Reply:
    entry = entries.delete(visit.caller, visited(visit))
    return visit.go(f"/entries/{entry.name}")


def _shown(visit: Visit, entry: Entry) -> dict[str, str]:
    """The fields that this visitor may change, as a browser will post them if left alone."""
    shown = {
        "title": _line(entry.title),
        "summary": as_posted(entry.summary),
        "description": as_posted(entry.description),
        "homepage": _line(entry.homepage),
        "license": _line(entry.license),
    }
    if entry.distribution is None and entry.execution is None:  # else a package's, or part of an id
        shown["version"] = _line(entry.version)
    if rights.may(visit.actor, Right.TAG, entry):
        shown["tags"] = "\n".join(filter(None, map(_line, entry.tag_texts)))
    locked = entry.visibility is Visibility.RESTRICTED and not visit.actor.is_admin
    if rights.may(visit.actor, Right.SHARE, entry) and not locked:
        shown["visibility"] = entry.visibility.value
    return shown


def _license_options(entry: Entry) -> list[tuple[str, str]]:
    """The list, and the entry's own licence even if the list lacks it."""
    titles = {licenses.stored_id(known.id): known.title for known in licenses.known()}
    if own := labels.license_of(entry):
        titles[_line(entry.license)] = own.title
    return sorted(titles.items(), key=lambda option: (bool(option[0]), option[1].lower()))


def _changed(entry: Entry, field: str, value: str) -> Entry:
    match field:
        case "title" if not value:
            raise Invalid("The title must not be empty.")
        case "homepage" if value and not markup.web_url(value):
            raise Invalid("The home page must be a URL that starts with https:// or http://.")
        case "tags":
            stored = {_line(tag): tag for tag in entry.tag_texts}
            lines = filter(None, map(str.strip, value.split("\n")))
            return entry.with_tags(stored.get(line, line) for line in lines)
        case "visibility":
            if value not in list(Visibility):
                raise Invalid(f"The visibility must be one of {', '.join(Visibility)}.")
            return entry.but(visibility=Visibility(value))
        case "license":
            if value and licenses.find(value) is None:
                raise Invalid(f"The licence '{value}' is not in the catalog's list.")
            return entry.but(license=licenses.stored_id(value), license_title="", license_url="")
    return entry.but(**{field: value})


def _line(text: str) -> str:
    return " ".join(text.split())


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


VIEWS = [View("/entries/{name}/edit", edit_page, {"save": save, "delete": delete}, Role.USER)]
