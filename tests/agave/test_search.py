"""`field.op=value` on apps, and the lists by name, tag, term and system."""

from datetime import timedelta

import pytest

from polycat.core.model.record import now
from tests.agave.support import APPS, add_dataset, error

TERM = "http://terms.example.org/topic_1"
WC, SORT, ICE = "wc-1.0", "Sam-Sort-2.10", "sea-ice"


@pytest.fixture(autouse=True)
def _catalog(server, owner, editor):
    owner.add(
        label="Word Count",
        longDescription="Counts 100% of the wörds",
        tags=["text", "C++"],
        ontology=[TERM],
        inputs=[{"id": "file", "value": {"required": True}}],
    )
    for _ in range(2):
        owner.add(
            "Sam-Sort",
            "2.10",
            label="SAM sort",
            executionType="CLI",
            executionSystem="cloud.example.org",
            defaultNodeCount=4,
            checkpointable=True,
            parameters=[{"id": "memory", "value": {"type": "number", "default": 500}}],
        )
    add_dataset(server, editor, name=ICE, title="Sea ice count", tags=["text"])


def test_operators(owner):
    today = now().date()
    yesterday, tomorrow = today - timedelta(1), today + timedelta(2)
    everything = [ICE, SORT, WC]
    for query, expected in {
        "name=wc": [WC],
        "name=WC": [],
        "NAME.EQ=Sam-Sort": [SORT],
        "name=sea-ice": [ICE],
        "name=wc-1-0": [],
        "name.neq=wc": [ICE, SORT],
        "name.in=wc,sea-ice,other": [ICE, WC],
        "name.nin=wc,sea-ice": [SORT],
        "name.like=s*": [ICE, SORT],
        "name.like=*M-SORT": [SORT],
        "name.like=sam": [],
        "name.nlike=*e*": [SORT, WC],
        "id.like=*sort-2.1*": [SORT],
        "id.gte=wc-1.0": [WC],
        "label=Word Count": [WC],
        "label=word count": [],
        "label.like=*COUNT*": [ICE, WC],
        "label.like=*count&tags=C%2B%2B": [WC],
        "label.like=Word?Count": [],
        "longDescription.like=*100%25*WÖRDS": [WC],
        "tags=text": [ICE, WC],
        "tags=text&tags=C%2B%2B": [WC],
        "executionType=cli": [SORT],
        "owner=erin": [ICE],
        "owner.like=m*": [SORT, WC],
        "revision=1": [ICE, WC],
        "revision.gt=1": [SORT],
        "revision.lte=2": everything,
        "defaultNodeCount.lt=4": [ICE, WC],
        "defaultNodeCount.in=4,5": [SORT],
        "checkpointable=False": [ICE, WC],
        "public=true": [ICE],
        "isPublic.neq=true": [SORT, WC],
        "publicOnly=True": [ICE],
        "privateOnly=true": [SORT, WC],
        "publicOnly=false&privateOnly=false": everything,
        "inputs.id=file": [WC],
        "inputs.value.required=true": [WC],
        "parameters.type=NUMBER": [SORT],
        "parameters.value.default=500": [SORT],
        f"created.after={yesterday}": everything,
        f"created.before={yesterday}T00:00:00+02:00": [],
        f"lastUpdated.between={yesterday},{tomorrow}": everything,
        f"created.on={yesterday}": [],
        "created.lte=9999-12-31T23:59:59Z": everything,
        "_=1700000000&colour=red&name.sounds=x": everything,
    }.items():
        assert owner.ids(f"{APPS}?{query}") == expected, query


def test_a_time_that_was_shown_finds_its_app(owner):
    shown = owner.get(f"{APPS}/{WC}")["lastModified"]
    for operator, is_found in {"eq": 1, "on": 1, "lte": 1, "gte": 1, "gt": 0, "before": 0}.items():
        found = owner.ids(**{f"lastModified.{operator}": shown})
        assert found.count(WC) == is_found, operator


def test_a_wrong_value_names_its_argument(owner):
    for argument, value in [
        *(("revision.gt", value) for value in ("one", "nan", "")),
        ("revision.like", "1"),
        ("created.after", "soon"),
        ("created.between", "2020-01-01"),
        ("created.like", "2020-01-01"),
        ("name.before", "2020-01-01"),
        ("public", "maybe"),
    ]:
        message = error(owner.send("GET", APPS, params={argument: value}), 400)
        assert message.startswith(f"{argument} ")


def test_lists_by_path(owner):
    for path, expected in {
        "name/Sam-Sort": [SORT],
        "tag/text": [ICE, WC],
        "tag/text?privateOnly=true": [WC],
        "tag/history": [],
        f"ontology/{TERM}": [WC],
        "ontology/http%3A%2F%2Fterms.example.org%2Ftopic_1": [WC],
        "system/cloud.example.org": [SORT],
    }.items():
        assert owner.ids(f"{APPS}/{path}") == expected, path
