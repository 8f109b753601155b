"""Every link of every page, under a path prefix."""

from polycat.gateway import demo


def test_every_link_works_and_nothing_loads_from_another_host(serve, client_of):
    server = serve(public_url="{url}/some/where")
    demo.fill(server.catalog)
    base, root = server.settings["public_url"], server.user("root", "admin")
    for client in (client_of(server), client_of(server, root)):
        waiting, seen = [f"{base}/"], set()
        while waiting:
            reply = client.get(url := waiting.pop())
            assert reply.status_code == 200, url
            if not reply.headers["content-type"].startswith("text/html") or "/aps/" in url:
                continue
            page = client.page(reply)
            loaded = page.all("//@src | //link/@href | //form/@action")
            assert all(str(page.url.join(link)).startswith(base) for link in loaded), url
            for link in map(page.url.join, loaded + page.all("//a/@href")):
                # Facets combine without end, so take one link for each set of arguments.
                shape = (link.path, frozenset(link.params))
                if link.host == page.url.host and len(link.params) < 3 and shape not in seen:
                    assert str(link).startswith(base), (url, link)
                    seen.add(shape)
                    waiting.append(str(link))
        assert len(seen) > 60
