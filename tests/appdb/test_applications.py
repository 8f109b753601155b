"""An application's life, and who may do what to it."""

from polycat.core.model.record import Visibility
from tests.appdb.support import (
    CLASSIFIED,
    Client,
    application,
    born_elsewhere,
    find,
    load,
    load_demo,
    nil,
    text,
    texts,
)


def test_a_new_application_gets_its_defaults(owner, member):
    number = owner.create(
        " My Grid-App ",
        '<application:category id="57"/><application:category id="2"/>'
        '<application:category id="4040"/><discipline:discipline id="1052"/>'
        '<vo:vo id="4040"/><application:contact id="x"/><application:unheardof/>',
        metatype="9",
    )
    shown = owner.one("applications/S:My.Grid.App")
    assert (shown.get("id"), shown.get("cname")) == (number, "my.grid.app")
    assert [shown.get(a) for a in ("metatype", "tagPolicy", "bookmarked")] == ["0", "2", "false"]
    assert texts(shown, "application:name") == ["My Grid-App"]
    assert texts(shown, "application:category/@id") == ["34", "57", "2"]
    assert texts(shown, "application:category[@primary='true']/@id") == ["57"]
    assert texts(shown, "discipline:discipline/@id") == ["1001", "1046", "1052"]
    assert texts(shown, "application:status") == ["In production"]
    assert texts(shown, "application:owner/@id|application:addedby/@id") == [str(member.person)] * 2
    assert not find(shown, "vo:vo|application:contact")


def test_a_bad_application_is_refused_with_its_cause(server, owner):
    number = owner.create("My-App")
    owner.create("Second")
    before, name = server.revision, "application:name"
    for inner, cause in (
        (CLASSIFIED, name),
        (text(name, "ab") + CLASSIFIED, "3 to 50"),
        (text(name, "a" * 51) + CLASSIFIED, "3 to 50"),
        (text(name, "a <b>") + CLASSIFIED, "3 to 50"),
        (text(name, "myapp") + CLASSIFIED, "too like"),
        (text(name, "Fine") + '<discipline:discipline id="1"/>', "category"),
        (text(name, "Fine") + '<application:category id="1"/>', "discipline"),
        (text(name, "Fine") + CLASSIFIED + "<publication:publication/>", "title"),
    ):
        assert cause in owner.put("applications", application(inner), 400).get("errordesc")
    for part in (name, "application:category", "discipline:discipline", "application:status"):
        assert part in owner.update(number, nil(part), 400).get("errordesc")
    owner.update(number, text("application:abstract", "lost") + text(name, "SECOND"), 400)
    assert server.revision == before
    for fine in ("Cafe\u0301", "हिन्दी", "C++ (2.0) [a]"):
        owner.create(fine)
    renamed = owner.update(number, text(name, "MyApp"))
    assert (texts(renamed, name), renamed.get("cname")) == (["MyApp"], "my.app")


def test_an_update_keeps_what_it_omits_and_nil_empties(server, owner, stranger):
    load(server, '<vo:vo id="9" name="nine"/>')
    parts = {
        "application:description": text("application:description", "Short"),
        "application:abstract": text("application:abstract", "Long"),
        "application:tag": text("application:tag", "C++") + text("application:tag", "c++"),
        "application:url": '<application:url type="Website">https://example.org</application:url>',
        "application:contact": f'<application:contact id="{stranger.person}"/>',
        "vo:vo": '<vo:vo id="9"/>',
        "regional:country": '<regional:country id="21"/>',
        "middleware:middleware": '<middleware:middleware id="5" comment="MyGrid"/>',
        "publication:publication": "<publication:publication>"
        f"{text('publication:title', 'Paper')}</publication:publication>",
        "application:logo": text("application:logo", "https://example.org/logo.png"),
    }

    def filled(shown):
        return [name for name in parts if find(shown, f"{name}[node() or @id]")]

    number = owner.create("Whole", "".join(parts.values()))
    shown = owner.update(number, tool="true", metatype="2")
    assert (filled(shown), shown.get("tool"), shown.get("metatype")) == (list(parts), "true", "2")
    assert texts(shown, "application:tag") == ["C++"]
    for place, name in enumerate(parts, 1):
        assert filled(owner.update(number, nil(name))) == list(parts)[place:]


def test_the_three_forms_and_the_orders(server, anyone):
    load_demo(server)
    load(server, application(text("application:name", "aardvark"), id=5, hitcount=9))

    def children(**asked):
        (shown,) = anyone.get("applications", flt="=id:900001", **asked)
        return " ".join(dict.fromkeys(child.tag.rpartition("}")[2] for child in shown))

    start = "name description abstract addedOn lastUpdated category discipline status"
    assert children(listmode="listing") == "name category"
    assert children() == children(listmode="other") == f"{start} url permalink"
    assert children(listmode="details") == (
        f"{start} vo country contact url publication middleware permalink tag"
    )
    for order, direction, first in (
        ("", "", ["aardvark", "CropCast"]),
        ("unheardof", "", ["aardvark", "CropCast"]),
        ("name", "desc", ["Tidewright", "Quarkline"]),
        ("id", "DESC", ["Genome Bench Image", "Notebook Lab Image"]),
        ("unsorted", "", ["aardvark", "Tidewright"]),
        ("dateadded", "ASC", ["GridShuttle", "Genome Bench Image"]),
        ("lastupdated", "", ["Tidewright", "HelixFold"]),
        ("rating", "DESC", ["Tidewright", "HelixFold"]),
        ("hitcount", "DESC", ["aardvark", "CropCast"]),
    ):
        assert anyone.names(orderby=order, orderbyOp=direction)[:2] == first, order


def test_the_rights_of_owner_contact_stranger_and_admin(server, anyone, owner, other, root):
    contact = Client(server, server.user("carl"))
    listed = f'<application:contact id="{contact.user.person}"/>'
    number = owner.create("Shared", listed)
    path, change = f"applications/{number}", text("application:abstract", "changed")
    handover = f'<application:owner id="{other.user.person}"/>'
    before = server.revision
    for client in (anyone, other):
        client.update(number, change, 403)
        client.update(number, "", 403)
    for client in (anyone, other, contact):
        client.delete(path, 403)
        client.update(number, handover, 403)
        client.update(number, nil("application:contact"), 403)
        client.update(number, status=403, tagPolicy=0)
    assert server.revision == before
    assert texts(contact.update(number, change + listed), "application:abstract") == ["changed"]
    assert root.update(number, tagPolicy=0).get("tagPolicy") == "0"
    owner.update(number, handover)
    assert texts(other.update(number), "application:addedby/@id") == [str(owner.user.person)]
    owner.delete(path)  # who added it still may


def test_deleting_shows_the_last_state_and_frees_the_name(anyone, owner, root):
    number = owner.create("Brief", text("application:tag", "gone"))
    path = f"applications/{number}"
    assert owner.delete(path)[0].get("deleted") == "false"
    for client in (anyone, owner):
        client.get(path, 404)
    assert root.one(path).get("deleted") == "true"
    root.delete(path, 404)
    root.update(number, status=404)
    assert (root.names(), len(root.get("applications/tags"))) == ([], 0)
    again = owner.create("Brief")
    assert again != number
    assert anyone.one("applications/s:brief").get("id") == again


def test_moderation_hides_from_all_but_admins_until_it_is_lifted(anyone, owner, root, admin):
    number = owner.create("Dubious")
    order = application(text("application:moderationReason", "spam"), id=number)
    owner.put("applications/moderated", order, 403)
    root.delete(f"applications/moderated/{number}", 404)
    (shown,) = root.put("applications/moderated", order)
    assert shown.get("moderated") == "true"
    assert texts(shown, "application:moderator/@id") == [str(admin.person)]
    assert texts(root.get("applications/moderated"), "*/application:moderationReason") == ["spam"]
    owner.get(f"applications/{number}", 404)
    owner.update(number, status=404)
    assert anyone.names() == owner.names() == []
    root.delete(f"applications/moderated/{number}")
    assert (anyone.names(), root.names("applications/moderated")) == (["Dubious"], [])


def test_a_hidden_entry_shows_nowhere(server, anyone, owner, other, member):
    visible = owner.create("Secret plans")
    hidden = born_elsewhere(server, member, title="Secret", visibility=Visibility.ORGANIZATION)
    owner.put(f"applications/{hidden.number}/tags", text("application:tag", "classified"))

    def sightings(client):
        return [
            "Secret" in client.names(),
            "Secret" in client.names(flt="secret"),
            client.get("applications").get("count") == "2",
            len(client.get("applications/tags")) == 1,
            len(client.get(f"applications/{visible}/relatedapps")) == 1,
            len(find(client.one(f"people/{member.person}"), "application:application")) == 2,
        ]

    assert all(sightings(owner))
    for client in (anyone, other):
        assert not any(sightings(client))
        for part in ("", "/tags", "/publications", "/ratings", "/ratingsreport", "/relatedapps"):
            client.get(f"applications/{hidden.number}{part}", 404)
    marks = f"people/{other.user.person}/applications/bookmarked"
    other.put(marks, application(id=hidden.number), 404)


def test_history_has_one_line_for_each_write(owner, root, member):
    number = owner.create("Storied", text("application:abstract", "one"))
    for _ in range(2):  # the second changes nothing
        owner.update(number, text("application:abstract", "two"))
    owner.get(f"applications/{number}/history", 403)
    owner.delete(f"applications/{number}")
    lines = root.get(f"applications/{number}/history")
    states = [
        (line.get("event"), *(texts(value, "*/application:abstract") for value in line))
        for line in lines
    ]
    assert states == [
        ("delete", ["two"], []),
        ("update", ["one"], ["two"]),
        ("insert", [], ["one"]),
    ]
    line = root.one(f"applications/{number}/history/{lines[1].get('id')}")
    assert (line.get("event"), line.get("username")) == ("update", "mona")
    assert line.get("userid") == str(member.person)
    root.get(f"applications/{number}/history/9", 404)
