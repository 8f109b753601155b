"""The lists to choose from: terms and VOs. Imports add to them."""

from polycat.core.model.communities import Community
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research import vocabularies
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.flt.queries import query
from polycat.dialects.appdb.flt.scopes import VOS_SCOPE
from polycat.dialects.appdb.render.people import community
from polycat.dialects.appdb.render.terms import term
from polycat.dialects.appdb.render.view import View, list_mode
from polycat.dialects.appdb.routing import PAGING, SEARCHING, Resource
from polycat.dialects.wire.call import Call


def list_vos(call: Call) -> Content:
    """List and search the virtual organizations."""
    page = call.caller.search(query(call, VOS_SCOPE), envelope.window(call))
    return envelope.paged(page, View(call).each(page, community, list_mode(call)))


def get_vo(call: Call) -> Content:
    """Read a virtual organization, by its id or by `s:` and its name."""
    found = lookups.record(call.caller, Community, call.params["id"], by="sort_name")
    return Content([View(call).one(found, community)])


def _terms(path: str, datatype: str, what: str, *listed: Vocabulary) -> Resource:
    def list_terms(call: Call) -> Content:
        glossary = vocabularies.glossary(call.caller)
        return envelope.listed(call, [t for each in listed for t in glossary.offered(each)], term)

    list_terms.__doc__ = f"List the {what}."
    return Resource(path, datatype, {"GET": list_terms}, PAGING)


RESOURCES = [
    Resource("/vos", "vo", {"GET": list_vos}, SEARCHING),
    Resource("/vos/{id}", "vo", {"GET": get_vo}),
    _terms("/applications/categories", "category", "categories", Vocabulary.CATEGORY),
    _terms("/applications/statuses", "status", "statuses", Vocabulary.STATUS),
    _terms("/disciplines", "discipline", "disciplines", Vocabulary.DISCIPLINE),
    _terms("/middlewares", "middleware", "middlewares", Vocabulary.MIDDLEWARE),
    _terms("/middleware", "middleware", "middlewares", Vocabulary.MIDDLEWARE),
    _terms("/people/roles", "role", "roles that people have", Vocabulary.OCCUPATION),
    _terms("/people/contacttypes", "contact", "types of contact", Vocabulary.CONTACT_TYPE),
    _terms(
        "/regional",
        "regional",
        "countries, regions and service providers",
        *(Vocabulary.COUNTRY, Vocabulary.REGION, Vocabulary.PROVIDER),
    ),
]
