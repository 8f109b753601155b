"""AppDB's prefixes. Clients look names up literally, so the prefixes are part of the protocol."""

import functools

BASE = "http://appdb.egi.eu/api/1.0/"
_PREFIXES = """
    appdb application category classification contextualization dataset discipline dissemination
    endorsable entity filter history license logistics middleware organization permission person
    privilege project provider provider_template publication rating ratingreport regional resource
    secant site user virtualization vo
"""
URIS = {
    "xs": "http://www.w3.org/2001/XMLSchema",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    **{prefix: BASE + prefix for prefix in _PREFIXES.split()},
    "siteservice": BASE + "site",
}
# On the root alone: xmltodict would turn a child's declaration into data.
DECLARATIONS = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in URIS.items())


@functools.cache
def qualified(name: str) -> str:
    """`vo:vo` as lxml spells it."""
    prefix, _, local = name.partition(":")
    return f"{{{URIS[prefix]}}}{local}"
