"""`/licenses`"""

from polycat.core import licenses
from polycat.core.licenses import APPROVED, License
from polycat.dialects.gcat import conventions
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply


def list_licenses(call: Call) -> Reply:
    """List the licences that an item may name."""
    return conventions.list_reply(call, [_license(terms) for terms in licenses.known()])


def _license(terms: License) -> JsonObject:
    return {
        "id": terms.id,
        "title": terms.title,
        "url": terms.url,
        "status": terms.status,
        "maintainer": terms.maintainer,
        "family": terms.family,
        "od_conformance": terms.open_definition,
        "osd_conformance": terms.open_source,
        "is_okd_compliant": terms.open_definition == APPROVED,
        "is_osi_compliant": terms.open_source == APPROVED,
        "domain_content": "content" in terms.domains,
        "domain_data": "data" in terms.domains,
        "domain_software": "software" in terms.domains,
    }


ROUTES = [Route("/licenses", {"GET": list_licenses}, query=("count",))]
