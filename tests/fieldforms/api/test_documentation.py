import re

from django.contrib.staticfiles import finders
from django.core.management import call_command


def test_the_schema_is_valid_and_free_of_warnings(tmp_path):
    path = tmp_path / "schema.yaml"
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", str(path))
    assert "/api/v1/stations/{station}/seasons/{year}/tower-counts/" in path.read_text()


def test_the_docs_page_loads_nothing_from_the_internet(client, manager):
    client.force_login(manager)
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/api/v1/docs/").text)
    assert any("swagger-ui-bundle" in address for address in addresses)
    for address in addresses:
        assert address.startswith("/api/") or finders.find(address.removeprefix("/static/"))
