"""`polycat import URL` against mocked services that fail, stall and page badly."""

from types import SimpleNamespace

import httpx
import pytest
import respx
from httpx import Response

from polycat.core.model.record import Visibility
from polycat.dialects.wire.transfer import service
from tests.transfer.support import app, appdb_list, application, counts, dataset, named, run

OLD = "https://old.example.org"
SEARCH = "/api/3/action/package_search"
SETS = [dataset(f"set-{number}") for number in range(7)]


@pytest.fixture
def pauses(monkeypatch):
    slept = []
    monkeypatch.setattr(service, "time", SimpleNamespace(sleep=slept.append))
    return slept


@pytest.fixture
def old(pauses):
    with respx.mock(assert_all_called=False) as router:
        yield router


def found(datasets, count):
    return Response(200, json={"success": True, "result": {"count": count, "results": datasets}})


def copy(home, dialect, *more, path="", **options):
    return run(home, "import", OLD + path, "--dialect", dialect, *more, **options)


def test_failures_are_retried_after_growing_pauses(install, old, pauses):
    old.get(OLD + SEARCH).side_effect = [
        httpx.ReadTimeout("slow"),
        Response(500),
        Response(429, headers={"Retry-After": "30"}),
        httpx.ConnectError("refused"),
        found(SETS, 7),
        Response(503, headers={"Retry-After": "Fri, 01 Jan 1999 00:00:00 GMT"}),
        found([], 7),
    ]
    assert copy(install(), "ckan").out == counts(added=7)
    assert pauses == [0.5, 1, 30, 4, 0.5]


def test_a_service_that_stays_down_ends_the_run_and_keeps_what_came(install, old):
    home = install()
    old.get(OLD + SEARCH).side_effect = [found(SETS[:3], 7), *[Response(502)] * 6]
    done = copy(home, "ckan", check=False)
    assert done.out == counts(added=3)
    assert done.err.endswith("answers 502 Bad Gateway. Run the import again later.")
    assert len(named(home)) == 3


def test_short_pages_and_wrong_counts_lose_nothing(install, old):
    old.get(OLD + SEARCH).side_effect = lambda r: found(SETS[int(r.url.params["start"]) :][:2], 3)
    assert copy(install(), "ckan").out == counts(added=7)


def test_a_list_that_ends_early_or_repeats_is_reported(install, old):
    home = install()
    old.get(OLD + SEARCH).side_effect = [found(SETS[:2], 7), found([], 7)]
    assert "announces 7 records but lists only 2" in copy(home, "ckan", check=False).err
    old.get(OLD + SEARCH).mock(side_effect=None, return_value=found(SETS[:3], 7))
    assert "announces 7 records but lists only 3" in copy(home, "ckan", check=False).err
    old.get(OLD + SEARCH).return_value = found(SETS, 7)  # it ignores paging, but gives all
    assert copy(home, "ckan").status == 0
    old.get(f"{OLD}/items").respond(json=SETS[:2])
    assert "repeats a page after 2" in copy(home, "gcat", check=False).err
    assert len(named(home)) == 7


def test_an_interrupted_copy_fetches_only_the_rest(install, old):
    home, names = install(), [item["name"] for item in SETS]
    old.get(f"{OLD}/items").side_effect = lambda r: Response(
        200, json=names[4 * int(r.url.params["offset"]) :][:4]
    )
    routes = [old.get(f"{OLD}/items/{item['name']}").respond(json=item) for item in SETS]
    for route in routes[3:]:
        route.respond(500)
    assert copy(home, "gcat", check=False).out == counts(added=3, refused=2)
    assert not routes[6].called  # after three in a row it is the service that fails

    for route, item in zip(routes, SETS, strict=True):
        route.respond(json=item)
    assert copy(home, "gcat").out == counts(added=4)
    assert routes[0].call_count == 1
    routes[0].respond(json=SETS[0] | {"title": "New"})
    routes[1].respond(403)
    assert copy(home, "gcat", check=False).out == counts(updated=1, unchanged=5, refused=1)


def test_the_token_goes_to_no_other_host(install, old):
    home = install()
    for dialect, path, reply, carried in (
        ("gcat", "/items", {"json": []}, lambda r: r.headers["gcube-token"]),
        ("ckan", SEARCH, {"text": found([], 0).text}, lambda r: r.headers["authorization"]),
        ("agave", "/apps/v2", {"json": {"result": []}}, lambda r: r.headers["authorization"]),
        ("appdb", "/applications", {"text": appdb_list()}, lambda r: r.url.params["accesstoken"]),
    ):
        for other in (
            "https://new.example.org",
            "https://old.example.org:8443",
            "http://old.example.org",
        ):
            old.clear()
            there = old.get(url__startswith=other + "/moved").respond(**reply)
            here = old.get(OLD + path)
            here.side_effect = lambda request, other=other: Response(
                302, headers={"Location": f"{other}/moved?{request.url.query.decode()}"}
            )
            old.route().respond(404)
            done = copy(home, dialect, POLYCAT_IMPORT_TOKEN="hush", check=None)
            assert "hush" in carried(here.calls.last.request)
            assert there.called
            for call in there.calls:
                assert "hush" not in f"{call.request.url} {call.request.headers.raw}"
            assert "hush" not in done.out + done.err


def test_what_states_no_visibility_and_needs_the_token_is_restricted(install, old):
    home = install()

    def applications(request):
        signed = "accesstoken" in request.url.params
        items = [application(1, "Open"), application(2, "Closed")][: 1 + signed]
        items = items[int(request.url.params["pageoffset"]) :]
        return Response(200, text=appdb_list(*items, authenticated=str(signed).lower()))

    def apps(request):
        first = request.url.params["offset"] == "0"
        return Response(200, json={"result": [{"id": "a-1.0"}, {"id": "b-1.0"}] * first})

    old.get(f"{OLD}/applications").side_effect = applications
    old.get(f"{OLD}/apps/v2").side_effect = apps
    old.get(f"{OLD}/apps/v2/a-1.0").respond(json={"result": app("a")})
    old.get(f"{OLD}/apps/v2/b-1.0", headers={"Authorization": "Bearer t"}).respond(
        json={"result": app("b")}
    )
    old.get(f"{OLD}/apps/v2/b-1.0").respond(html="<p>Sign in")
    old.route().respond(404)
    copy(home, "appdb", "--token", "t")
    copy(home, "agave", "--token", "t")
    assert {entry.title: entry.visibility for entry in named(home).values()} == {
        "Open": Visibility.PUBLIC,
        "Closed": Visibility.RESTRICTED,
        "A": Visibility.PUBLIC,
        "B": Visibility.RESTRICTED,
    }


def test_a_failing_list_of_vos_costs_no_application(install, old):
    one = appdb_list(application(1, "Tool"), count=1)
    old.get(f"{OLD}/applications").respond(text=one)
    old.get(f"{OLD}/vos").respond(500)
    old.route().respond(404)
    assert copy(install(), "appdb", check=False).out == counts(added=1, refused=1)


def test_a_mistake_gets_one_sentence(install, old):
    home = install()
    old.get(f"{OLD}/items").respond(401)
    old.get(f"{OLD}/applications").respond(text=appdb_list())
    old.route().respond(html="<p>Welcome")
    for arguments, cause in (
        ((OLD,), "with --dialect"),
        ((OLD, "--dialect", "gcat"), "401 Unauthorized: check --token"),
        ((OLD, "--dialect", "agave"), "check URL and dialect"),
        ((OLD, "--dialect", "aps"), "check URL and dialect"),
        ((OLD, "--dialect", "appdb", "--token", "wrong"), "does not accept the token"),
        (("ftp://old.example.org", "--dialect", "ckan"), "not an http or https URL"),
        (("https://ann:pw@old.example.org", "--dialect", "aps"), "goes in --token"),
        (("https://old..example.org", "--dialect", "ckan"), "not an http or https URL"),
        (("old.example.org", "--dialect", "ckan"), "A URL starts with https://"),
    ):
        said = run(home, "import", *arguments, check=False).err
        assert (cause in said, said.count("\n")) == (True, 0), said
