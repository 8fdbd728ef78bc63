"""The demo town with a few troubled accounts added, and a client that fills in the desk's forms."""

import html
import re
from html.parser import HTMLParser

from nemledger.web.desk.rendering import url
from tests.support import interconnected, read

AWKWARD = '<b>&"=1+1/../é'
AUGUST = "demo-R-401-2025-08-10-reread"


def add_troubles(town):
    """A held account, one with an awkward name and a revised bill, and one with registers."""

    def opened(account, rate="Domestic"):
        return interconnected(account, "2024-10-01", "riverside", rate=rate)

    registers = {
        "peak": {"delivered_kwh": 100, "received_kwh": 10},
        "off-peak": {"delivered_kwh": 300, "received_kwh": 200},
    }
    town.append([
        opened(AWKWARD),
        read("2024-10-01", "2024-11-01", 400, 100, AWKWARD),
        read("2024-11-01", "2024-12-01", 300, 100, AWKWARD),
        opened("GAP-1"),
        read("2024-10-01", "2024-11-01", 250, 0, "GAP-1", net_only=True),
        read("2024-12-01", "2025-01-01", 300, 100, "GAP-1"),
        opened("TOU-1", "Time of use"),
        read("2024-10-01", "2024-11-01", account="TOU-1", tou=registers),
        {"type": "PaymentReceived", "id": "cheque", "account": "TOU-1", "date": "2024-11-20", "amount": "12.86"},
    ])  # fmt: skip
    town.bill()
    reread = {"id": f"{AWKWARD}-again", "replaces": f"{AWKWARD}-2024-12-01", "reason": "<i>Read again</i>"}
    town.append([read("2024-11-01", "2024-12-01", 200, 100, AWKWARD, **reread)])
    town.bill()


def text_of(reply):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?bdi>", "", reply.text))).split())


class Markup(HTMLParser):
    """A page's elements, and what each of its forms would send, by action."""

    def __init__(self, reply):
        super().__init__()
        self.elements, self.forms, self._fields, self._select = [], {}, {}, None
        self.feed(reply.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.elements.append((tag, given))
        if tag == "form":
            self._fields = self.forms[given["action"]] = {}
        elif tag == "input" and given.get("type") == "checkbox":
            self._fields |= {given["name"]: "on"} if "checked" in given else {}
        elif tag == "input":
            self._fields[given["name"]] = given.get("value", "")
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in self._fields):
            self._fields[self._select] = given["value"]

    @property
    def links(self):
        return [given["href"] for tag, given in self.elements if tag == "a"]


class Desk:
    """One person's session, without a browser."""

    def __init__(self, client, token=None):
        self.client = client
        if token:
            assert self.submit(self.get("/sign-in"), token=token).url.path == "/"

    def get(self, path, **query):
        return self.client.get(url(path, **query), follow_redirects=True)

    def submit(self, page, action=None, /, **typed):
        action = action or page.url.path
        return self.client.post(action, data=Markup(page).forms[action] | typed, follow_redirects=True)

    def store(self, preview, **typed):
        return self.submit(preview, step="store", **typed)
