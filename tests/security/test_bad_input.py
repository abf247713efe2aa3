"""Gives every page's forms, queries and paths what no one should type. None may answer 500."""

import random
import re
from urllib.parse import quote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from tests.support.pages import EFFORT, ROUTES, forms_on

pytestmark = pytest.mark.one_stack

BAD = [
    "",
    "a\0b",
    "9" * 30,
    "-1",
    "nan",
    "1e999",
    "0001-01-01",
    "9999-12-31",
    "²",
    "é\r\n\x1b" * 700,
]
BAD += ["9" * 5000]
# Those that pages read without a form.
QUERIES = ("page", "species", "year", "years", "release", "kind", "date", "date_from", "site")
QUERIES += ("state", "user", "station", "next", "search", "hour", "up")


class Visitor:
    """Takes back each request's changes, and notes the faults."""

    def __init__(self, client):
        self.client, self.faults, self.sent = client, {}, 0

    def send(self, method, address, values=None):
        session = self.client.cookies["sessionid"].value
        with transaction.atomic():
            response = getattr(self.client, method)(address, values)
            if response.streaming:
                response.getvalue()
            transaction.set_rollback(True)
        self.client.cookies.clear()
        self.client.cookies["sessionid"] = session
        self.sent += 1
        if response.status_code == 500:
            self.faults.setdefault(f"{method} {address[:90]}", repr(response.exc_info[1])[:200])
        return response


def spoiled(values):
    """A seeded sample of the ways to make one value bad, and then all of them bad."""
    singly = [values | {name: bad} for name in values for bad in BAD]
    few = random.Random(" ".join(values)).sample(singly, min(len(singly), 2 * EFFORT**2))
    return [*few, *(dict.fromkeys(values, bad) for bad in (BAD[1], BAD[2]))]


def sample(pages):
    """Routes with many addresses share their code, so a quick run takes one of each."""
    seen = []
    for route, address in pages:
        seen.append(route)
        if EFFORT > 4 or seen.count(route) == 1:
            yield address


def test_no_form_fails_on_bad_input(marked, office):
    visitor, tried = Visitor(office), set()
    for address in sample(marked.pages()):
        for method, target, values, _ in forms_on(visitor.send("get", address), address):
            if (key := (re.sub(r"[0-9a-f-]{36}|\d+", "", target), *values)) not in tried:
                tried.add(key)
                for each in spoiled(values):
                    visitor.send(method, target, each)
                if "file" in values:
                    for content in (b"", b"\0\xff", b"PK\x03\x04", b"[]", b"date\n1,2"):
                        upload = SimpleUploadedFile("a\tb.csv", content)
                        visitor.send(method, target, values | {"file": upload})
    assert visitor.faults == {}
    assert len(tried) > 30


def test_no_page_fails_on_a_bad_query(marked, office):
    visitor = Visitor(office)
    # A bad species is a 404, which would hide what the page makes of the rest.
    others = [name for name in QUERIES if name != "species"]
    for turn, address in enumerate(sample(marked.pages())):
        for bad in BAD if EFFORT > 2 else [BAD[2 + turn % 9]]:
            visitor.send("get", address, dict.fromkeys(others, bad))
            for name in QUERIES if EFFORT > 4 else ():
                visitor.send("get", address, {name: bad})
        visitor.send("post", address)
    assert visitor.faults == {}
    assert visitor.send("get", "/stations/alder/2025/", {"species": BAD[9]}).status_code == 404
    assert visitor.send("get", "/stations/alder/2025/", {"page": BAD[1]}).status_code == 400


def test_no_route_fails_on_a_bad_path(marked, office):
    visitor = Visitor(office)
    for route in ROUTES:
        parts = next(marked.addresses(route)).split("/")
        # The station and year go through one guard, so one route tries them for all.
        shared = () if route.endswith("settings/") else ("<slug:station>", "<int:year>")
        for at, part in enumerate(route.split("/"), 1):
            if "<" in part and part not in shared:
                for bad in ("0", "9" * 30, "9999-12-31", quote("a\0b"), "%ED%A0%80"):
                    address = "/".join([*parts[:at], bad, *parts[at + 1 :]])
                    if visitor.send("get", address).status_code == 405:
                        visitor.send("post", address)
    assert visitor.faults == {}
    assert visitor.sent > 100
