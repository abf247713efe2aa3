import pytest
from django.core.management import call_command


@pytest.fixture
def export(season, tmp_path):
    """`export("report", "html")` is the file that the command writes."""

    def run(name, kind, *arguments):
        path = tmp_path / f"{name}.{kind}"
        where = ("--station", "alder", "--year", "2025", "--output", str(path))
        call_command("export", name, *where, *arguments)
        return path.read_bytes()

    return run
