import pytest

from fieldforms.manual import reading

pytestmark = pytest.mark.one_stack


@pytest.fixture
def render(settings, tmp_path):
    """Renders Markdown as the page `methods/weir` of a manual that also has a page `crews`."""

    def forget():
        reading.sources.cache_clear()
        reading.read_page.cache_clear()

    def render(text):
        (tmp_path / "docs" / "methods").mkdir(parents=True)
        for name in ("crews.md", "methods/README.md", "methods/weir.md"):
            (tmp_path / "docs" / name).write_text(text, encoding="utf-8")
        return "".join(section.html for section in reading.read_page("methods/weir").sections)

    settings.ASSET_ROOT = tmp_path
    forget()
    yield render
    forget()


@pytest.mark.parametrize(
    ("written", "served"),
    [
        ("../crews.md#photos", '<a href="/help/crews/#photos">'),
        ("README.md", '<a href="/help/methods/">'),
        ("#gaps", '<a href="/help/methods/weir/#gaps">'),
        ("https://example.org/a.md", '<a href="https://example.org/a.md">'),
        ("../../CONTRIBUTING.md", "<a>"),
    ],
)
def test_links_between_files_lead_to_the_pages_that_are_served(render, written, served):
    assert served in render(f"# Weir\n\n[there]({written})")


def test_markup_in_a_page_stays_text(render):
    page = render("# Weir\n\n<script>alert(1)</script> [x](javascript:alert(1))")
    assert "<script" not in page
    assert "href" not in page


def test_a_repeated_heading_gets_an_anchor_of_its_own(render):
    page = render("# Weir\n## ADF&G's `days` (eq. 4)\n## ADF&G's `days` (eq. 4)")
    assert 'id="adfgs-days-eq-4"' in page
    assert 'id="adfgs-days-eq-4-1"' in page
