"""Profiles that are unusual, yet well formed."""

from tests.gcat.test_profiles import field, profile, typed


def test_of_two_profiles_with_one_type_its_namesake_applies(erin):
    erin.ok("PUT", "/profiles/Older", profile(field("old", "<mandatory>true</mandatory>")))
    erin.ok("PUT", "/profiles/T", profile(field("new", "<mandatory>true</mandatory>")))
    erin.refused(400, "'new'", "POST", "/items", typed("one"))
    erin.refused(400, "'old'", "POST", "/items", typed("one", kind="Older"))


def test_empty_geometries_are_geojson(erin):
    erin.ok("PUT", "/profiles/T", profile(field("area", "<dataType>GeoJSON</dataType>")))
    empty = [
        '{"type": "GeometryCollection", "geometries": []}',
        '{"type": "MultiPoint", "coordinates": []}',
    ]
    erin.ok("POST", "/items", typed("one", *(("area", value) for value in empty)))
    deep = '{"type": "GeometryCollection", "geometries": [' * 500 + "7" + "]}" * 500
    for value in ('{"type": "Circle", "coordinates": []}', deep):
        erin.refused(400, "'area'", "POST", "/items", typed("two", ("area", value)))


def test_names_keep_their_prefixes_in_json(erin):
    root = '<metadataformat xmlns:x="urn:x" x:by="me" type="T">'
    erin.ok("PUT", "/profiles/T", f'{root}<x:note xml:lang="en">Hi</x:note></metadataformat>')
    shown = erin.send("GET", "/profiles/T", headers={"accept": "application/json"}).json()
    note = {"xml:lang": "en", "content": "Hi"}
    assert shown == {"metadataformat": {"x:by": "me", "type": "T", "x:note": note}}
