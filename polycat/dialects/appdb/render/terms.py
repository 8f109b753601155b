"""Terms, as they appear in their own lists and inside other elements."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

from polycat.core.model.vocabulary import Term, Vocabulary
from polycat.dialects.appdb.render.view import View
from polycat.dialects.wire.formats.xmldata import branch, leaf


class Shape(NamedTuple):
    """An element, and the attributes that hold a term's fields."""

    element: str
    parent: str = ""
    code: str = ""
    name: str = ""  # else the name is the element's text


SHAPES = {
    Vocabulary.CATEGORY: Shape("application:category", parent="parentid"),
    Vocabulary.DISCIPLINE: Shape("discipline:discipline", parent="parentid"),
    Vocabulary.STATUS: Shape("application:status"),
    Vocabulary.MIDDLEWARE: Shape("middleware:middleware"),
    Vocabulary.PUBLICATION_TYPE: Shape("publication:type"),
    Vocabulary.OCCUPATION: Shape("person:role", name="type"),
    Vocabulary.CONTACT_TYPE: Shape("person:contact", name="type"),
    Vocabulary.COUNTRY: Shape("regional:country", parent="regionid", code="isocode"),
    Vocabulary.REGION: Shape("regional:region"),
    Vocabulary.PROVIDER: Shape("regional:provider", parent="countryid", code="type"),
}
PROVIDER_TEXTS = {
    "regional:name": "name",
    "regional:description": "description",
    "regional:url": "link",
}


@functools.lru_cache(maxsize=4096)
def term(shown: Term, **more: str | bool) -> str:
    shape = SHAPES[shown.vocabulary]
    named = ((shape.name, shown.name), (shape.code, shown.code), (shape.parent, shown.parent))
    attributes = {"id": shown.identifier, **{key: value for key, value in named if key}}
    if shown.vocabulary is Vocabulary.PROVIDER:
        texts = (leaf(name, getattr(shown, field)) for name, field in PROVIDER_TEXTS.items())
        return branch(shape.element, attributes, *texts)
    text = "" if shape.name else shown.name
    return leaf(shape.element, text, {**attributes, "link": shown.link or None, **more})


def terms(
    view: View, vocabulary: Vocabulary, identifiers: Iterable[int | None], **more: str | bool
) -> str:
    return "".join([term(each, **more) for each in view.glossary.each(vocabulary, identifiers)])
