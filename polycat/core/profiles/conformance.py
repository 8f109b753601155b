"""Holding an entry to its organization's profiles.

A change is held to the profile only in the fields that it touches, so an entry that is older than
a rule, or was written where no profile applies, can still be edited.
"""

import re
import unicodedata
from collections.abc import Iterator

from polycat.core import naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Invalid
from polycat.core.identity import groups
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Group
from polycat.core.model.profiles import TYPE_KEY, Profile, ProfileField
from polycat.core.model.record import Extra
from polycat.core.profiles import definitions, values
from polycat.core.profiles.java_patterns import Matcher

SUMMARY = "summary"  # the key under which an entry's summary counts as one of its extras
TAG_LENGTHS = range(2, 101)

_Values = dict[str, list[str]]


def check(caller: Caller, entry: Entry, before: Entry | None, matcher: Matcher) -> Profile | None:
    """The entry's profile, if it has one. It only reads, so call it before the write as well."""
    caller.actor.require(Role.EDITOR)
    profiles = caller.operator.records(caller.operator.search(definitions.of(entry.organization)))
    if not profiles or entry == before:
        return None
    sent, earlier = _by_key(entry), _by_key(before)
    profile = _chosen(profiles, sent.get(TYPE_KEY, []))
    if profile is None and before is not None and entry.extras == before.extras:
        return None
    if profile is None:
        types = ", ".join(dict.fromkeys(profile.type for profile in profiles))
        raise Invalid(f"The extra '{TYPE_KEY}' must name one of these profiles: {types}.")
    retyped = sent[TYPE_KEY] != earlier.get(TYPE_KEY)
    for field in profile.fields:
        if retyped or sent.get(field.key) != earlier.get(field.key):
            try:
                _check_field(field, sent.get(field.key, []), matcher)
            except Invalid as rule:
                raise Invalid(f"The extra '{field.key}' of a '{profile.type}' {rule}.") from None
    return profile


def conformed(caller: Caller, entry: Entry, before: Entry | None, matcher: Matcher) -> Entry:
    """The checked entry with the extras, tags and groups that its profile adds."""
    profile = check(caller, entry, before, matcher)
    if profile is None:
        return entry
    entry = _with_defaults(profile, entry, before)
    found = _by_key(entry)
    filled = [(f, value) for f in profile.fields for value in found[f.key] if value.strip()]
    tags = (_tag(field, value) for field, value in filled)
    joined = (number for field, value in filled for number in _groups(caller, field, value))
    texts = [*entry.tag_texts, *(tag for tag in tags if len(tag) in TAG_LENGTHS)]
    return entry.but(
        tags=(before or entry).with_tags(texts).tags,  # one that comes back keeps its number
        groups=tuple(dict.fromkeys([*entry.groups, *joined])),
    )


def fits_tag(character: str) -> bool:
    """Marks count as letters: Hindi and Thai cannot be written without them."""
    return character in "-_. " or unicodedata.category(character)[0] in "LMN"


def _by_key(entry: Entry | None) -> _Values:
    found: _Values = {SUMMARY: [entry.summary]} if entry and entry.summary else {}
    for extra in entry.extras if entry else ():
        found.setdefault(extra.key, []).append(extra.value)
    return found


def _chosen(profiles: list[Profile], types: list[str]) -> Profile | None:
    """By its type before its name; of several with that type, the one that is also called so."""
    if len(set(types)) != 1:
        return None
    fitting = (p for p in profiles if types[0] in (p.type, p.name))
    return max(fitting, key=lambda p: (p.type == types[0], p.name == types[0]), default=None)


def _check_field(field: ProfileField, sent: list[str], matcher: Matcher) -> None:
    filled = [value for value in sent if value.strip()]
    if field.mandatory and not filled:
        raise Invalid("is mandatory")
    if field.most is not None and len(filled) > field.most:
        raise Invalid(f"has {len(filled)} values, but maxOccurs is {field.most}")
    for value in filled:
        values.check(field, value, matcher)


def _with_defaults(profile: Profile, entry: Entry, before: Entry | None) -> Entry:
    sent, earlier = _by_key(entry), _by_key(before)
    defaults = {
        field.key: field.default
        for field in profile.fields
        if field.default and not field.mandatory and sent.get(field.key) != earlier.get(field.key)
    }
    extras = (
        e if e.value.strip() else Extra(e.key, defaults.get(e.key, e.value)) for e in entry.extras
    )
    absent = dict.fromkeys(field.key for field in profile.fields if field.key not in sent)
    return entry.but(extras=(*extras, *(Extra(key, "") for key in absent)))


def _tag(field: ProfileField, value: str) -> str:
    parts = field.tagging.parts(field.name, value) if field.tagging else []
    tag = "".join(filter(fits_tag, field.tag_separator.join(parts)))
    return tag.strip()[: TAG_LENGTHS[-1]].rstrip()


def _groups(caller: Caller, field: ProfileField, value: str) -> Iterator[int]:
    operator = caller.operator  # the profile makes a group, where its editor could not
    for text in field.grouping.parts(field.name, value) if field.grouping else ():
        name = re.sub("[^a-z0-9]+", "-", text.lower()).strip("-")[: naming.LONGEST_NAME].rstrip("-")
        group = operator.lookup_by(Group, "name", name, ANY_STATE)
        if group is None and field.creates_groups and naming.is_name(name):
            group = groups.create(operator, Group(name=name, title=text))
        if group is not None and not group.flags:
            yield group.number
