"""The terms that every catalog has. Stored records hold their identifiers, so none may change.

Where old clients know a term by number, it has that number. Ours start at 10,001, clear of those
that imports bring.
"""

import functools

from polycat.core.model import science
from polycat.core.model.people import EMAIL
from polycat.core.model.vocabulary import Term, Vocabulary

OWN_IDENTIFIERS = 10_000

# By vocabulary and parent.
_NAMES: dict[Vocabulary, dict[int | None, dict[int, str]]] = {
    Vocabulary.CATEGORY: {
        None: {science.APPLICATIONS: "Applications", 2: "Tools", 34: "Virtual Appliances"},
        34: {57: "Other"},
    },
    Vocabulary.DISCIPLINE: {
        None: {
            1: "Life Sciences",
            5: "Earth Sciences",
            science.OTHER_DISCIPLINE: "Other",
            1001: "Natural Sciences",
            1117: "Engineering and Technology",
            1185: "Medical and Health Sciences",
            1252: "Agricultural Sciences",
            1285: "Social Sciences",
            1351: "Humanities",
            1378: "Support Activities",
        },
        1001: {
            1002: "Mathematics",
            1007: "Computer sciences",
            1032: "Earth sciences",
            1046: "Biological sciences",
            1077: "Physical sciences",
            1105: "Chemical sciences",
        },
        1002: {1005: "Statistics and probability"},
        1046: {1050: "Biochemistry and molecular biology", 1052: "Bioinformatics"},
        1117: {1118: "Civil engineering", 1153: "Bioengineering and Biomedical engineering"},
        1185: {1186: "Basic medicine", 1197: "Clinical medicine", 1228: "Health sciences"},
        1351: {
            1352: "History and Archaeology",
            1356: "Languages and literature",
            1364: "Philosophy, ethics and religion",
            1371: "Arts",
        },
        1378: {1380: "Infrastructure Development", 1381: "Training/Demonstrations"},
    },
    Vocabulary.STATUS: {
        None: {science.IN_PRODUCTION: "In production", 10_001: "In development", 10_002: "Retired"}
    },
    Vocabulary.MIDDLEWARE: {
        None: {1: "gLite", 2: "ARC", 3: "UNICORE", 4: "Globus", science.OTHER_MIDDLEWARE: "Other"}
    },
    Vocabulary.PUBLICATION_TYPE: {
        None: {
            science.FULL_PAPER: "Full Paper",
            10_001: "Short paper",
            10_002: "Poster",
            10_003: "User guide",
            10_004: "Thesis",
            10_005: "Other",
        }
    },
    Vocabulary.OCCUPATION: {
        None: {
            2: "Scientific Coordination",
            3: "Software Development",
            4: "Other",
            10_001: "Systems Administration",
            10_002: "Network Engineering",
            10_003: "IT Security",
        }
    },
    Vocabulary.CONTACT_TYPE: {
        None: {
            7: EMAIL,
            10_001: "Phone",
            10_002: "Fax",
            10_003: "Mobile",
            10_004: "Skype",
            10_005: "MSN",
            10_006: "Personal website",
            10_007: "Yahoo! Messenger",
            10_008: "Google Talk",
            10_009: "Gizmo",
        }
    },
    Vocabulary.REGION: {
        None: {
            1: "Southeastern Europe",
            3: "Southern Europe",
            5: "Central Europe",
            6: "West-central Europe",
            7: "Western Europe",
            8: "Northern Europe",
            10: "Southwestern Europe",
            11: "Eastern Europe",
        }
    },
}
# The identifier and region of each country that old clients know by number.
_COUNTRIES = {
    "CZ": (8, 5),
    "HU": (9, 5),
    "PL": (10, 5),
    "SK": (11, 5),
    "FR": (13, 7),
    "IT": (15, 3),
    "FI": (16, 8),
    "GR": (21, 1),
    "PT": (26, 10),
    "ES": (27, 10),
    "BY": (58, 11),
    "GB": (67, 7),
    "DE": (68, 6),
}


@functools.cache
def builtin(vocabulary: Vocabulary) -> dict[int, Term]:
    if vocabulary is Vocabulary.COUNTRY:
        return _countries()
    return {
        identifier: Term(vocabulary=vocabulary, identifier=identifier, name=name, parent=parent)
        for parent, names in _NAMES.get(vocabulary, {}).items()
        for identifier, name in names.items()
    }


def _countries() -> dict[int, Term]:
    import pycountry  # slow to import

    terms = {}
    for country in pycountry.countries:
        own = OWN_IDENTIFIERS + int(country.numeric)
        identifier, region = _COUNTRIES.get(country.alpha_2, (own, None))
        terms[identifier] = Term(
            vocabulary=Vocabulary.COUNTRY,
            identifier=identifier,
            name=getattr(country, "common_name", country.name),
            parent=region,
            code=country.alpha_2,
        )
    return terms
