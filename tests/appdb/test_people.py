"""People, their lists of applications, and the vocabularies."""

from tests.appdb.support import application, find, load, load_demo, markup, nil, text, texts

ANN = text("person:firstname", "Ann") + text("person:lastname", "Lee")


def person(inner, number=""):
    return f'<person:person id="{number}">{inner}</person:person>'


def contact(value, kind="e-mail"):
    return f'<person:contact type="{kind}">{value}</person:contact>'


def test_admins_add_and_remove_people(anyone, owner, root, member):
    owner.put("people", person(ANN), 403)
    for inner, cause in (
        (text("person:firstname", "Ann"), "lastname"),
        (ANN + contact("MONA@example.org"), "another person's"),
        (ANN + contact("no address"), "not an e-mail address"),
    ):
        assert cause in root.put("people", person(inner), 400).get("errordesc")
    number = root.put("people", person(ANN + contact("ann@example.org")))[0].get("id")
    assert anyone.one("people/s:Ann.Lee").get("id") == number
    assert texts(anyone.get("people", listmode="listing"), "*")[0] == "Ann Lee"
    entry = owner.create("Kept", f'<application:contact id="{number}"/>')
    owner.delete(f"people/{number}", 403)
    assert root.delete(f"people/{member.person}", 403).get("errornum") == "7"
    assert texts(root.delete(f"people/{number}"), "*/person:firstname") == ["Ann"]
    anyone.get(f"people/{number}", 404)
    assert not find(anyone.one(f"applications/{entry}"), "application:contact")


def test_people_change_their_own_entry_partially(server, owner, other, root, member):
    located = person('<regional:country id="27"/><person:role id="3"/>', member.person)
    other.post("people", located, 403)
    owner.post("people", located)
    (shown,) = root.post("people", person(text("person:institute", "Lab"), member.person))
    kept = "person:firstname|person:institute|regional:country|person:role/@type|person:contact"
    assert texts(shown, kept) == [
        "Mona",
        "Lab",
        "Spain",
        "Software Development",
        "mona@example.org",
    ]
    before = server.revision
    for seen_by in (owner, type(owner)(server)):  # a protected address must not erase the real one
        owner.post("people", markup(seen_by.one(f"people/{member.person}")))
    owner.post("people", person(nil("person:lastname"), member.person), 400)
    assert server.revision == before
    owner.post("people", person(nil("regional:country"), member.person))
    assert not find(owner.one("people/profile"), "regional:country")


def test_addresses_are_shown_and_searched_for_the_signed_in_alone(anyone, owner, other, member):
    contacts = contact("mona@example.org", "Email") + contact("chat@example.org", "Google Talk")
    owner.post("people", person(contacts + contact("+30 1", "Phone"), member.person))
    owner.create("Mine", f'<application:contact id="{member.person}"/>')
    path = f"people/{member.person}"
    assert texts(other.one(path), "person:contact")[0] == "mona@example.org"
    assert texts(anyone.one(path), "person:contact") == ["", "", "+30 1"]
    assert texts(anyone.one(path), "person:contact/@protected") == ["true", "true"]
    for resource in ("people", "applications"):
        for flt in (
            "mona@",
            "person.contact:mona@",
            "~person:a@ex",
            "=person.contact:mona@example.org",
        ):
            assert (len(other.ids(resource, flt=flt)), anyone.ids(resource, flt=flt)) == (1, []), (
                flt
            )


def test_each_list_of_a_person_is_for_them_and_admins(anyone, owner, other, root, member):
    owner.create("Owned")
    number = other.create("Associated", f'<application:contact id="{member.person}"/>')
    marked = other.create("Marked")
    path = "people/s:mona.tester/applications"
    for _ in range(2):
        assert (
            owner.put(f"{path}/bookmarked", application(id=marked))[0].get("bookmarked") == "true"
        )
    for name, expected in {
        "owned": ["Owned"],
        "associated": ["Associated"],
        "editable": ["Associated", "Owned"],
        "bookmarked": ["Marked"],
    }.items():
        assert owner.names(f"{path}/{name}") == root.names(f"{path}/{name}") == expected
        for client in (anyone, other):
            client.get(f"people/{member.person}/applications/{name}", 403)
    assert owner.names(f"{path}/editable", flt="own") == ["Owned"]
    for client, flags in (
        (owner, ["false", "true", "false"]),
        (other, ["false"] * 3),
        (anyone, []),
    ):
        assert texts(client.get("applications", listmode="details"), "*/@bookmarked") == flags
    other.delete(f"{path}/bookmarked/{marked}", 403)
    owner.delete(f"{path}/bookmarked/{number}", 404)
    owner.delete(f"{path}/bookmarked/{marked}")
    assert owner.names(f"{path}/bookmarked") == []


def test_the_vocabularies_have_the_ids_that_clients_know(anyone):
    for path, datatype, expected in (
        ("applications/statuses", "status", "application:status[@id=6][.='In production']"),
        ("applications/categories/", "category", "application:category[@id=57][@parentid=34]"),
        ("disciplines", "discipline", "discipline:discipline[@id=1052][.='Bioinformatics']"),
        ("middlewares", "middleware", "middleware:middleware[@id=1][.='gLite']"),
        ("middleware", "middleware", "middleware:middleware[@id=3][.='UNICORE']"),
        ("people/roles", "role", "person:role[@id=4][@type='Other']"),
        ("people/contacttypes", "contact", "person:contact[@id=7][@type='e-mail']"),
        (
            "regional",
            "regional",
            "regional:country[@id=21][@isocode='GR'][@regionid=1][.='Greece']",
        ),
        ("regional", "regional", "regional:country[@isocode='JP'][.='Japan']"),
    ):
        listed = anyone.get(path)
        assert (listed.get("datatype"), len(find(listed, expected))) == (datatype, 1), path


def test_imported_terms_join_the_lists_and_can_be_used(server, anyone, owner):
    load(
        server,
        '<regional:country id="30" isocode="NL" regionid="7">The Netherlands</regional:country>'
        '<regional:region id="1">Balkans</regional:region>'
        '<regional:provider id="35" type="NGI" countryid="27"><regional:name>Grid</regional:name>'
        '</regional:provider><discipline:discipline id="2000" parentid="1077">Optics'
        "</discipline:discipline>",
    )
    regional = anyone.get("regional")
    assert texts(regional, "regional:country[@isocode='NL']/@id") == ["30"]
    assert texts(regional, "regional:region[@id=1]|regional:provider/regional:name") == [
        "Balkans",
        "Grid",
    ]
    number = owner.create(
        "Lens", '<application:category id="1"/><discipline:discipline id="2000"/>'
    )
    shown = anyone.one(f"applications/{number}")
    assert texts(shown, "discipline:discipline/@id") == ["1001", "1077", "2000"]
    assert anyone.names(flt="optics") == ["Lens"]
    load(server, '<discipline:discipline id="2000" parentid="1077">Light</discipline:discipline>')
    assert texts(anyone.one(f"applications/{number}"), "discipline:discipline")[-1] == "Light"
    assert (anyone.names(flt="optics"), anyone.names(flt="light")) == ([], ["Lens"])


def test_a_vo_has_three_forms(server, anyone):
    load_demo(server)
    assert texts(anyone.get("vos", listmode="listing"), "*")[0] == "biology.example.org"
    listed = anyone.get("vos")[0]
    assert (listed.get("name"), listed[0].get("id")) == ("biology.example.org", "1046")
    assert listed[0].tail == "Structural biology and genomics laboratories."
    shown = anyone.one("vos/s:Biology.Example.Org")
    assert texts(shown, "vo:url|vo:description") == ["https://biology.example.org/", listed[0].tail]
    assert texts(anyone.one("people/900002"), "vo:vo[@relation='member']/@id") == [shown.get("id")]
