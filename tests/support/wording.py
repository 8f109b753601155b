"""Each dialect's own form of an error."""

from lxml import etree

from tests.support.clients import APPDB, Agave, AppDB


def refusal(dialect, reply):
    """The status and the message of a reply, which must be an error in that dialect's form."""
    assert reply.is_error, reply.text
    media_type = reply.headers["content-type"].partition(";")[0]
    if dialect is AppDB:
        root = etree.fromstring(reply.content)
        assert (media_type, root.tag, len(root)) == ("text/xml", f"{{{APPDB}/appdb}}appdb", 0)
        assert root.get("errornum").isdigit()
        return reply.status_code, root.get("errordesc") or root.get("error")
    if dialect is Agave:
        wrapper = reply.json()
        assert (media_type, wrapper["status"], wrapper["result"]) == (
            "application/json",
            "error",
            {},
        )
        return reply.status_code, wrapper["message"]
    assert (media_type, bool(reply.text)) == ("text/plain", True)
    return reply.status_code, reply.text
