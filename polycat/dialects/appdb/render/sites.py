"""Sites and providers, given back as they were imported."""

from polycat.core.model.sites import Detail, Service, Site
from polycat.core.search.filters import equals
from polycat.core.text import lower
from polycat.dialects.appdb import services
from polycat.dialects.appdb.render.view import Mode, View
from polycat.dialects.wire.formats.xmldata import branch, escape, leaf


def site(view: View, shown: Site, mode: Mode) -> str:
    forms = [services.site_form(s) for s in view.caller.all(Service, equals("site", shown.number))]
    own = shown.details
    if mode is not Mode.ENTRY:
        own, forms = services.site_summary(own), [form.but(children=()) for form in forms]
    return _markup(view, own.but(children=(*own.children, *forms)))


def provider(view: View, shown: Service, mode: Mode) -> str:
    form = services.provider_form(shown, view.caller.lookup(Site, shown.site))
    if mode is not Mode.ENTRY:
        form = form.but(children=tuple(form.each("provider:name")))
    return _markup(view, form)


def _markup(view: View, detail: Detail) -> str:
    if not detail.name:  # text that follows an element
        return escape(detail.text)
    attributes = dict(detail.attributes)
    if not view.signed_in:
        attributes.pop("email", None)
        if _is_email(detail):
            return leaf(detail.name, "", attributes | {"protected": "true"})
    children = (_markup(view, child) for child in detail.children)
    return branch(detail.name, attributes, escape(detail.text), *children)


def _is_email(detail: Detail) -> bool:
    kinds = {lower(detail.get(name)) for name in ("contacttype", "type")}
    is_contact = detail.name.endswith(":contact")
    return is_contact and ("@" in detail.text or not kinds.isdisjoint(("email", "e-mail")))
