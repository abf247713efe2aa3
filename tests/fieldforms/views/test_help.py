"""The manual as it is served, to someone who has not signed in."""

import pytest
from lxml import html

from fieldforms.manual import reading

pytestmark = pytest.mark.one_stack


def hits(client, query):
    page = html.fromstring(client.get("/help/", {"q": query}).text)
    return page.xpath("//section[@class='hit']/h2/a/@href")


def test_links_lead_from_the_contents_to_every_page_heading_and_picture(client):
    pages, waiting, links = {}, ["/help/"], set()
    while waiting:
        address = waiting.pop()
        if address not in pages:
            response = client.get(address)
            assert response.status_code == 200, address
            pages[address] = html.fromstring(response.text)
            found = pages[address].xpath("//article//a[starts-with(@href, '/')]/@href")
            links.update(found)
            waiting += [link.partition("#")[0] for link in found]
    assert set(pages) == {"/help/wall-sheet/", *map(reading.address, reading.sources())}
    for address, _, anchor in (link.partition("#") for link in links):
        assert not anchor or pages[address].xpath(f"//*[@id='{anchor}']"), (address, anchor)

    pictures = [picture for page in pages.values() for picture in page.xpath("//article//img")]
    assert all(len(picture.get("alt")) > 20 for picture in pictures)
    served = {client.get(picture.get("src")).content for picture in pictures}
    assert served == {file.read_bytes() for file in (reading.folder() / "images").iterdir()}
    assert sum(map(len, served)) < 1_200_000


@pytest.mark.parametrize(
    "address",
    ["nothing/", "crews.md/", "../README/", "images/", "images/none.png", "images/../../manage.py"],
)
def test_nothing_else_is_served(client, address):
    assert client.get(f"/help/{address}", follow=True).status_code == 404


@pytest.mark.parametrize(
    ("query", "best"),
    [
        ("How do I move a record?", "/help/biologists/#move-records"),
        ("CLICKERS", "/help/crews/#counting-with-a-clicker"),
        ("finalize", "/help/exporting/#finalizing"),
        ("overriding days", "/help/biologists/#override-a-day"),
    ],
)
def test_a_search_finds_the_section(client, query, best):
    assert best in hits(client, query)[:2]


def test_a_search_needs_every_word(client):
    assert hits(client, "clicker")
    assert not hits(client, "clicker zebra")


@pytest.mark.parametrize("query", ['"><x-y> tower', "(*[\\", "é " * 3000])
def test_any_query_is_answered_and_stays_text(client, query):
    response = client.get("/help/", {"q": query})
    assert response.status_code == 200
    assert "<x-y" not in response.text
