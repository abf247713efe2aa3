"""Markup and formulas, typed everywhere, stay text everywhere."""

import csv
import io
import json
import re
import zipfile

import pytest
from django.db import transaction
from lxml import etree, html
from playwright.sync_api import expect

from estimation.publishing.exports import orders
from estimation.publishing.exports.registry import exports
from estimation.publishing.exports.writers import WRITERS
from estimation.publishing.releases import lifecycle
from fieldforms.errors import Refused
from tests.support.pages import DAY, EFFORT, MARKUP, forms_on, is_html
from tests.support.tablet import Tablet

pytestmark = pytest.mark.one_stack
INJECTED = "x-y, [x-z]"


def check_tree(root, place):
    assert not root.xpath("//*[local-name()='x-y' or @x-z or local-name()='f']"), place


def check_page(response, place):
    """Returns whether the page shows the text, unchanged, beyond the names in its header."""
    assert response.status_code < 500, place
    assert not [value for value in response.headers.values() if "<x-y" in value], place
    assert response["X-Content-Type-Options"] == "nosniff", place
    assert "default-src 'self'" in response["Content-Security-Policy"], place
    if response.streaming or not is_html(response):
        return False
    page = html.fromstring(response.text)
    check_tree(page, place)
    shown = "".join(main.text_content() for main in page.iter("main"))
    assert "&lt;x-y" not in shown, f"{place} escapes twice"
    return MARKUP in shown


def check_file(name, content):
    """Returns whether the file holds the text."""
    kind = name.rpartition(".")[2]
    if kind in ("zip", "xlsx", "docx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return any([check_file(f"{name}/{n}", archive.read(n)) for n in archive.namelist()])  # noqa: C419
    if kind == "csv":
        for row in csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")):
            for cell in row:
                assert not re.match(r"[=+@\t\r]|-(?![\d.e+-]*$)", cell), (name, cell)
    elif kind == "json":
        json.loads(content)
    elif kind == "html":
        check_tree(html.fromstring(content), name)
    elif kind in ("xml", "svg"):
        # In a workbook, `f` is a formula.
        check_tree(etree.fromstring(content), name)
    return b"x-y" in content


def test_markup_stays_text_on_every_page_and_in_every_form(marked, office):
    showing, tried = set(), set()
    for route, address in marked.pages():
        response = office.get(address)
        if check_page(response, address):
            showing.add(route)
        for method, target, values, texts in forms_on(response, address):
            if texts and (key := tuple(values)) not in tried:
                tried.add(key)
                with transaction.atomic():
                    answer = getattr(office, method)(target, values | texts, follow=True)
                    transaction.set_rollback(True)
                check_page(answer, f"{method} {target}")
    assert len(showing) > 20
    assert len(tried) > 30


def test_markup_stays_text_in_every_export(marked, office):
    holding = set()
    for export in exports().values():
        # Tables share their writers, so a quick run tries only one table in every format.
        is_plain = export.formats == tuple(WRITERS) and export.name != "fish"
        for kind in ["csv"] if is_plain and EFFORT == 1 else export.formats:
            order = orders.make_order(export=export, seasons=[marked.season], kind=kind, options={})
            try:
                file = orders.produce(order)
            except Refused:
                assert export.name.startswith("rmis"), "Only RMIS checks its codes."
                continue
            assert re.fullmatch(r"[\w.-]+", file.name, re.ASCII)
            if check_file(file.name, b"".join(file.pieces)):
                holding.add(f"{export.name}.{kind}")
    expected = {"package.zip", "workbook.xlsx", "report.html", "report.docx", "edits.csv"}
    assert holding > expected

    lifecycle.finalize(season=marked.season, actor=marked.actor, note=MARKUP)
    assert check_page(office.get("/stations/alder/2025/releases/"), "releases")


def test_markup_stays_text_in_the_charts_and_the_tablet_app(browsers, marked):
    page = browsers.open(marked.user, device="desktop")
    for name in ("", "set-net/", "surveys/", "sonar/", "composition/"):
        page.goto(f"/stations/alder/2025/{name}")
        for chart in page.locator("[data-chart]").all():
            chart.scroll_into_view_if_needed()
            expect(chart.locator("svg").first).to_be_visible()
            for mark in chart.locator(".role-mark path").all()[:2]:
                mark.dispatch_event("pointermove")
                mark.dispatch_event("mousemove")
                assert page.locator(INJECTED).count() == 0, name
        assert page.locator(INJECTED).count() == 0, name

    tablet = Tablet.enrolled(browsers, marked.user)
    expect(tablet.page.locator("body")).to_contain_text(MARKUP)
    links = tablet.page.locator("a[href^='#/']").evaluate_all(
        "all => all.map(a => a.hash.slice(2))"
    )
    screens = [f"{name.partition('?')[0]}?date={DAY}" for name in {*links, "season", "device"}]
    showing = 0
    for screen in (*screens, *(f"record?id={id}" for id in marked.records.values())):
        tablet.open(screen)
        tablet.page.evaluate("new Promise(requestAnimationFrame)")
        assert tablet.page.locator(INJECTED).count() == 0, screen
        showing += "x-y" in tablet.page.locator("main").inner_text()
    assert showing > 5
