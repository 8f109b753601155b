"""A browser without a screen: it keeps cookies, and posts forms as their page made them."""

import re
import ssl

import httpx
import lxml.html

from polycat.core import entries
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR

_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # never used, and the default is slow to make


class Page:
    def __init__(self, client, response):
        self.client, self.response = client, response
        self.status, self.url = response.status_code, response.url
        self.root = lxml.html.fromstring(response.text or "<html/>")

    def all(self, path):
        """The text of each match of an XPath."""
        found = (m if isinstance(m, str) else m.text_content() for m in self.root.xpath(path))
        return [" ".join(text.split()) for text in found]

    @property
    def text(self):
        return self.all("//main")[0]

    @property
    def problem(self):
        return "".join(self.all("//*[@role='alert']"))

    @property
    def titles(self):
        return self.all("//ol[@class='results']//h3")

    @property
    def user(self):
        return "".join(self.all("//a[@class='who']"))

    def facet(self, title):
        links = self.root.xpath(f"//aside/section[h2='{title}']//a")
        return {link[0].text: link[1].text for link in links}

    def follow(self, text):
        link = self.root.xpath("//a[normalize-space()=$text or span=$text]", text=text)[0]
        return self.client.open(self.url.join(link.get("href")))

    def form(self, action):
        return self.root.xpath("//form[.//*[@name='action' and @value=$action]]", action=action)[0]

    def fields(self, action):
        values = self.form(action).form_values()
        return {name: re.sub("\r?\n", "\r\n", value) for name, value in values}

    def submit(self, action, /, files=None, headers=None, **changes):
        data = self.fields(action) | {"action": action} | changes
        url = self.url.join(self.form(action).get("action", ""))
        return Page(self.client, self.client.post(url, data=data, files=files, headers=headers))


class Client(httpx.Client):
    def __init__(self, base):
        headers = {"accept": "text/html,*/*;q=0.8"}
        super().__init__(
            base_url=base, headers=headers, follow_redirects=True, trust_env=False, verify=_TLS
        )
        self.timeout = 60

    def page(self, response):
        return Page(self, response)

    def open(self, url, **params):
        return self.page(self.get(url, params=params or None))

    def sign_in(self, name, password):
        return self.open("/sign-in").submit("sign-in", name=name, password=password)

    def force(self, url, action, files=None, **fields):
        """Post a form that the page does not offer this visitor."""
        key = self.open("/sign-in").fields("sign-in")["key"]
        data = {"key": key, "action": action, **fields}
        return Page(self, self.post(url, data=data, files=files))


def add_entry(server, owner, title, tags=(), origin=Origin.DATASET, **fields):
    draft = Entry(origin=origin, title=title, **fields).with_tags(tags)
    with server.catalog.writing(owner.actor) as caller:
        return entries.create(caller, draft)


def add_numbered(server, count):
    with server.catalog.writing(OPERATOR) as caller:
        for number in range(count):
            entries.create(caller, Entry(origin=Origin.DATASET, title=f"Survey {number:04}"))


def stored(server, entry):
    with server.catalog.reading(OPERATOR) as caller:
        return caller.store.get(Entry, entry.number)
