"""What hangs below an application: tags, publications, ratings and related applications."""

from polycat.core import announcements, ratings
from tests.appdb.support import Client, find, nil, stored, text, texts


def tag(value):
    return text("application:tag", value)


def publication(inner, number=""):
    return f'<publication:publication id="{number}">{inner}</publication:publication>'


def test_the_tag_policy_says_who_may_tag(server, anyone, owner, other, root):
    contact = Client(server, server.user("carl"))
    listed = f'<application:contact id="{contact.user.person}"/>'
    for policy in range(3):
        path = f"applications/{owner.create(f'Policy {policy}', listed, tagPolicy=policy)}/tags"
        for needed, client in ((0, root), (0, owner), (1, contact), (2, other), (3, anyone)):
            name = client.user.name if client.user else "nobody"
            client.put(path, tag(name), 200 if policy >= needed else 403)
        assert len(anyone.get(path)) == 2 + policy
    counts = [(each.text, each.get("count")) for each in anyone.get("applications/tags")]
    assert counts == [("mona", "3"), ("root", "3"), ("carl", "2"), ("sven", "1")]


def test_a_tag_is_unique_and_removed_by_its_author_or_the_owner(anyone, owner, other):
    path = f"applications/{owner.create('Tagged', tag('first'))}/tags"
    (added,) = other.put(path, tag("C++ & <more>"))
    assert (added.get("ownerid"), added.get("system")) == (str(other.user.person), "false")
    assert anyone.one(f"{path}/{added.get('id')}").text == "C++ & <more>"
    for refused in ("FIRST", " "):
        other.put(path, tag(refused), 400)
    first = anyone.ids(path)[0]
    other.delete(f"{path}/{first}", 403)
    assert other.delete(f"{path}/{added.get('id')}")[0].text == "C++ & <more>"
    anyone.get(f"{path}/{added.get('id')}", 404)
    last = other.put(path, tag("last"))[0].get("id")
    assert last != added.get("id")
    owner.delete(f"{path}/{last}")
    assert anyone.ids(path) == [first]


def test_publications_are_managed_one_by_one_or_together(anyone, owner, other, member):
    number = owner.create("Cited")
    path = f"applications/{number}/publications"
    author = f'<publication:author><person:person id="{member.person}"/></publication:author>'
    paper = publication(
        text("publication:title", "One") + text("publication:year", "2012") + author
    )
    other.put(path, paper, 403)
    first, second = (owner.put(path, paper)[0].get("id") for _ in range(2))
    (shown,) = owner.post(path, publication(text("publication:title", "Two"), second))
    assert texts(shown, "publication:title|publication:year") == ["Two", "2012"]
    assert (len(shown), texts(shown, "publication:author/@type")) == (13, ["internal"])
    assert texts(anyone.get(path, listmode="listing"), "*") == ["One", "Two"]
    assert len(find(anyone.one(f"people/{member.person}"), "publication:publication")) == 2
    owner.post(path, publication(nil("publication:title"), first), 400)
    owner.post(path, publication(""), 400)
    owner.post(path, publication("", 99), 404)
    other.delete(f"{path}/{second}", 403)
    assert texts(owner.delete(f"{path}/{second}"), "*/publication:title") == ["Two"]
    kept = publication(nil("publication:author"), first)
    owner.update(number, kept + publication(text("publication:title", "Three")))
    assert second not in anyone.ids(path)
    assert texts(anyone.get(path), "*/publication:title") == ["One", "Three"]
    assert not find(anyone.one(f"{path}/{first}"), "publication:author")


def test_ratings_and_their_reports(server, anyone, owner, member, stranger, admin):
    number = owner.create("Rated")
    path = f"applications/{number}"
    assert anyone.one(f"{path}/ratingsreport").attrib == {
        "applicationid": number,
        "type": "both",
        "total": "0",
    }
    for user, stars, anonymous in ((member, 5, False), (admin, 4, False), (stranger, 1, True)):
        with server.catalog.writing(user.actor) as caller:
            ratings.rate(caller, stored(server, number), stars, "<so>", anonymous=anonymous)
    shown = anyone.one(path)
    assert (shown.get("rating"), shown.get("ratingCount")) == ("3.33", "3")
    for part, average, votes in (
        ("", "3.33", "10011"),
        ("/internal", "4.5", "00011"),
        ("/external", "1", "10000"),
    ):
        report = anyone.one(f"{path}/ratingsreport{part}")
        assert (report.get("average"), "".join(texts(report, "*/@votes"))) == (average, votes)
    listed = anyone.get(f"{path}/ratings")
    assert texts(listed, "*/rating:submitter/@type") == ["external", "internal", "internal"]
    assert texts(listed, "*/*/person:person/@id") == [str(admin.person), str(member.person)]
    newest = anyone.one(f"{path}/ratings/{listed[0].get('id')}")
    assert texts(newest, "rating:rating|rating:comment") == ["1", "<so>"]
    anyone.get(f"applications/{owner.create('Unrated')}/ratings/{newest.get('id')}", 404)


def test_related_applications_come_once_by_their_best_rank(anyone, owner, stranger):
    shared = f'<application:contact id="{stranger.person}"/>'
    number = owner.create("Robert", shared)
    for name, inner in {"Rupert": "", "Zebra": shared, "Roberta": shared, "Bert": ""}.items():
        owner.create(name, inner)
    owner.create("Unlike")

    def related(**asked):
        found = anyone.get(f"applications/{number}/relatedapps", **asked)
        assert {(r.get("parentid"), r.get("parentname")) for r in found} == {(number, "Robert")}
        return [(r.get("rank"), *texts(r, "*/application:name")) for r in found]

    ranked = [("1", "Bert"), ("1", "Roberta"), ("2", "Zebra"), ("3", "Rupert")]
    assert related() == ranked
    assert related(pageoffset=2) == ranked[2:]


def test_dissemination_lists_the_announcements(server, owner, root, member):
    number = owner.create("Newsworthy", text("application:description", "It is new"))
    with server.catalog.writing(member.actor) as caller:
        announcements.announce(caller, stored(server, number))
    (listed,) = root.ids("dissemination")
    shown = root.one(f"dissemination/{listed}")
    said = texts(shown, "dissemination:message|dissemination:subject|dissemination:composer/@id")
    assert said == ["It is new", "Newsworthy was published", str(member.person)]
    owner.get(f"dissemination/{listed}", 403)
